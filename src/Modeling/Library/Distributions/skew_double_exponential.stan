// The asymmetric Laplace distribution, which has the share tau of its mass below mu.

real skew_double_exponential_lpdf(real y, real mu, real sigma, real tau) {
  require_number("the variate", y);
  location_scale_check(mu, sigma);
  require_probability("the skewness", tau);
  return log2() + log(tau) + log1m(tau) - log(sigma) - 2 * select(y < mu, tau - 1, tau) * (y - mu) * inv(sigma);
}

// The shares on each side of zero come as logarithms, so that neither is rounded by a subtraction from one.
real skew_laplace_log_below(real z, real log_left, real log_right) {
  if (is_inf(z)) return log_indicator(z > 0);
  return z < 0 ? log_left + 2 * exp(log_right) * z : log1m_exp(log_right - 2 * exp(log_left) * z);
}

real skew_double_exponential_lcdf(real y, real mu, real sigma, real tau) {
  require_probability("the skewness", tau);
  return skew_laplace_log_below(standardised(y, mu, sigma), log(tau), log1m(tau));
}

real skew_double_exponential_lccdf(real y, real mu, real sigma, real tau) {
  require_probability("the skewness", tau);
  return skew_laplace_log_below(-standardised(y, mu, sigma), log1m(tau), log(tau));
}

real skew_double_exponential_cdf(real y, real mu, real sigma, real tau) { return exp(skew_double_exponential_lcdf(y, mu, sigma, tau)); }

real skew_double_exponential_rng(real mu, real sigma, real tau) {
  location_scale_check(mu, sigma);
  require_probability("the skewness", tau);
  real u = draw_uniform();
  return mu + 0.5 * sigma * (u < tau ? log(u / tau) / (1 - tau) : -log((1 - u) / (1 - tau)) / tau);
}
