// Cauchy with location mu and scale sigma.

real cauchy_lpdf(real y, real mu, real sigma) {
  require_number("the variate", y);
  location_scale_check(mu, sigma);
  return -log1p(square((y - mu) * inv(sigma))) - log(sigma) - log(pi());
}

real standard_cauchy_log_below(real z) { return z < 0 ? log(atan2(1, -z) / pi()) : log1m(atan2(1, z) / pi()); }

real cauchy_lcdf(real y, real mu, real sigma) { return standard_cauchy_log_below(standardised(y, mu, sigma)); }
real cauchy_lccdf(real y, real mu, real sigma) { return standard_cauchy_log_below(-standardised(y, mu, sigma)); }
real cauchy_cdf(real y, real mu, real sigma) { return exp(cauchy_lcdf(y, mu, sigma)); }

real cauchy_rng(real mu, real sigma) {
  location_scale_check(mu, sigma);
  return mu + sigma * tan(pi() * (draw_uniform() - 0.5));
}
