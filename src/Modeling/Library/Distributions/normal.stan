// Normal with mean mu and standard deviation sigma.

real normal_lpdf(real y, real mu, real sigma) {
  require_number("the variate", y);
  require_finite("the location", mu);
  require_positive("the scale", sigma);
  return -0.5 * square((y - mu) * inv(sigma)) - log(sigma) - log_sqrt_two_pi();
}

real normal_lcdf(real y, real mu, real sigma) { return log_Phi(standardised(y, mu, sigma)); }
real normal_lccdf(real y, real mu, real sigma) { return log_Phi(-standardised(y, mu, sigma)); }
real normal_cdf(real y, real mu, real sigma) { return Phi(standardised(y, mu, sigma)); }

real normal_rng(real mu, real sigma) {
  location_scale_check(mu, sigma);
  return mu + sigma * draw_normal();
}

real std_normal_lpdf(real y) { return normal_lpdf(y, 0, 1); }
real std_normal_lcdf(real y) { return normal_lcdf(y, 0, 1); }
real std_normal_lccdf(real y) { return normal_lccdf(y, 0, 1); }
real std_normal_cdf(real y) { return normal_cdf(y, 0, 1); }
real std_normal_rng() { return draw_normal(); }
