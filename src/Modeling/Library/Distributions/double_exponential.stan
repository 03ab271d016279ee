// Laplace's distribution with location mu and scale sigma.

real double_exponential_lpdf(real y, real mu, real sigma) {
  require_finite("the variate", y);
  location_scale_check(mu, sigma);
  return -abs(y - mu) * inv(sigma) - log(sigma) - log2();
}

real standard_laplace_log_below(real z) { return z < 0 ? z - log2() : log1m(0.5 * exp(-z)); }

real double_exponential_lcdf(real y, real mu, real sigma) { return standard_laplace_log_below(standardised(y, mu, sigma)); }
real double_exponential_lccdf(real y, real mu, real sigma) { return standard_laplace_log_below(-standardised(y, mu, sigma)); }
real double_exponential_cdf(real y, real mu, real sigma) { return exp(double_exponential_lcdf(y, mu, sigma)); }

real double_exponential_rng(real mu, real sigma) {
  location_scale_check(mu, sigma);
  real u = draw_uniform();
  return mu + sigma * (u < 0.5 ? log(2 * u) : -log(2 * (1 - u)));
}
