// Beta with shapes a and b, or with mean mu = a / (a + b) and precision kappa = a + b.

void beta_check(real a, real b) {
  require_positive_finite("the first shape", a);
  require_positive_finite("the second shape", b);
}

real beta_lpdf(real y, real a, real b) {
  require_probability("the variate", y);
  beta_check(a, b);
  return lmultiply(a - 1, y) + lmultiply1m(b - 1, y) - lbeta(a, b);
}

real beta_lcdf(real y, real a, real b) {
  require_probability("the variate", y);
  beta_check(a, b);
  return y == 1 ? 0 : log_beta_tail(a, b, y, 1 - y);
}

real beta_lccdf(real y, real a, real b) {
  require_probability("the variate", y);
  beta_check(a, b);
  return y == 0 ? 0 : log_beta_tail(b, a, 1 - y, y);
}

real beta_cdf(real y, real a, real b) { return exp(beta_lcdf(y, a, b)); }

// The logarithm of a gamma draw, which a small shape cannot make underflow.
real draw_log_gamma(real shape) {
  real larger = draw_gamma(shape + 1);
  return log(larger) - draw_exponential() / shape;
}

real beta_rng(real a, real b) {
  beta_check(a, b);
  real first = draw_log_gamma(a);
  return inv_logit(first - draw_log_gamma(b));
}

real beta_first_shape(real mu, real kappa) {
  if (!(mu > 0 && mu < 1)) reject("the mean must be strictly between 0 and 1, but is ", mu);
  require_positive_finite("the precision", kappa);
  return mu * kappa;
}

real beta_proportion_lpdf(real y, real mu, real kappa) { return beta_lpdf(y, beta_first_shape(mu, kappa), (1 - mu) * kappa); }
real beta_proportion_lcdf(real y, real mu, real kappa) { return beta_lcdf(y, beta_first_shape(mu, kappa), (1 - mu) * kappa); }
real beta_proportion_lccdf(real y, real mu, real kappa) { return beta_lccdf(y, beta_first_shape(mu, kappa), (1 - mu) * kappa); }
real beta_proportion_rng(real mu, real kappa) { return beta_rng(beta_first_shape(mu, kappa), (1 - mu) * kappa); }
