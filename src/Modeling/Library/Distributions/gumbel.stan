// Gumbel's distribution of maxima, with location mu and scale beta.

real gumbel_lpdf(real y, real mu, real beta) {
  require_finite("the variate", y);
  location_scale_check(mu, beta);
  real z = (y - mu) * inv(beta);
  return -z - exp(-z) - log(beta);
}

real gumbel_lcdf(real y, real mu, real beta) { return -exp(-standardised(y, mu, beta)); }
real gumbel_lccdf(real y, real mu, real beta) { return log_inv_cloglog(-standardised(y, mu, beta)); }

// The result is zero long before the inner exponential would overflow.
real gumbel_cdf(real y, real mu, real beta) { return exp(-exp(fmin(-standardised(y, mu, beta), 700))); }

real gumbel_rng(real mu, real beta) {
  location_scale_check(mu, beta);
  return mu - beta * log(draw_exponential());
}
