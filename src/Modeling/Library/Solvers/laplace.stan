// The likelihoods of the embedded Laplace functions that have their own.

real laplace_likelihood_poisson_log(vector theta, array[] int y, array[] int group, vector m) {
  return poisson_log_lpmf(y | (theta + m)[group]);
}

real laplace_likelihood_bernoulli_logit(vector theta, array[] int y, array[] int group, vector m) {
  return bernoulli_logit_lpmf(y | (theta + m)[group]);
}

real laplace_likelihood_neg_binomial_2_log(vector theta, array[] int y, array[] int group, real eta, vector m) {
  return neg_binomial_2_log_lpmf(y | (theta + m)[group], eta);
}

real laplace_likelihood_neg_binomial_2_log(vector theta, array[] int y, array[] int group, vector eta, vector m) {
  return neg_binomial_2_log_lpmf(y | (theta + m)[group], eta);
}

tuple(vector, real, int, int, int, int) generate_laplace_options(vector theta_init) {
  return (theta_init, 1.4901161193847656e-8, 500, 1, 1000, 1);
}

tuple(vector, real, int, int, int, int) generate_laplace_options(int dimension) {
  return generate_laplace_options(rep_vector(0, dimension));
}
