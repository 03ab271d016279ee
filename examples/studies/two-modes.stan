// Two narrow modes, far apart, with 30% and 70% of the mass.
parameters {
  vector[2] x;
}
model {
  target += log_mix(0.3, normal_lpdf(x | -4, 0.3), normal_lpdf(x | 4, 0.5));
}
generated quantities {
  int upper_mode = x[1] > 0;
}
