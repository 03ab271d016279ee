// Logistic with location mu and scale sigma.

real logistic_lpdf(real y, real mu, real sigma) {
  require_finite("the variate", y);
  location_scale_check(mu, sigma);
  real distance = abs(y - mu) * inv(sigma);
  return -distance - 2 * log1p_exp(-distance) - log(sigma);
}

real logistic_lcdf(real y, real mu, real sigma) { return log_inv_logit(standardised(y, mu, sigma)); }
real logistic_lccdf(real y, real mu, real sigma) { return log1m_inv_logit(standardised(y, mu, sigma)); }
real logistic_cdf(real y, real mu, real sigma) { return inv_logit(standardised(y, mu, sigma)); }

real logistic_rng(real mu, real sigma) {
  location_scale_check(mu, sigma);
  return mu + sigma * logit(draw_uniform());
}
