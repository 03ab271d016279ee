// Normal with mean mu and standard deviation sigma.

void normal_check(real mu, real sigma) {
  require_finite("the location", mu);
  require_positive("the scale", sigma);
}

real normal_lpdf(real y, real mu, real sigma) {
  require_number("the variate", y);
  normal_check(mu, sigma);
  return -0.5 * square((y - mu) * inv(sigma)) - log(sigma) - log_sqrt_two_pi();
}

// An infinite variate has its own branch: its zero adjoint would otherwise meet an infinite partial.
real normal_lcdf(real y, real mu, real sigma) {
  require_number("the variate", y);
  normal_check(mu, sigma);
  if (is_inf(y)) return y > 0 ? 0 : negative_infinity();
  return log_Phi((y - mu) * inv(sigma));
}

real normal_lccdf(real y, real mu, real sigma) { return normal_lcdf(-y, -mu, sigma); }
real normal_cdf(real y, real mu, real sigma) { return exp(normal_lcdf(y, mu, sigma)); }

real normal_rng(real mu, real sigma) {
  require_finite("the location", mu);
  require_positive_finite("the scale", sigma);
  return mu + sigma * draw_normal();
}

real std_normal_lpdf(real y) { return normal_lpdf(y, 0, 1); }
