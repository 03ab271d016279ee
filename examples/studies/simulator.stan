// Draws the parameters and the data of the eight schools from their prior.
data {
  int<lower=1> J;
  vector<lower=0>[J] sigma;
}
generated quantities {
  real mu = normal_rng(0, 5);
  real tau = abs(cauchy_rng(0, 5));
  vector[J] z = to_vector(normal_rng(zeros_vector(J), 1));
  vector[J] y = to_vector(normal_rng(mu + tau * z, sigma));
}
