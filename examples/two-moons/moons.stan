parameters {
  real t1;
  real t2;
}
generated quantities {
  real x1;
  real x2;
  {
    real angle = uniform_rng(-pi() / 2, pi() / 2);
    real radius = normal_rng(0.1, 0.01);
    x1 = radius * cos(angle) + 0.25 - abs(t1 + t2) / sqrt(2);
    x2 = radius * sin(angle) + (t2 - t1) / sqrt(2);
  }
}
