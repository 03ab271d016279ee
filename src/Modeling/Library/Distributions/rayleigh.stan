// The length of a pair of independent normal variables with standard deviation sigma.

real rayleigh_lpdf(real y, real sigma) {
  require_positive("the variate", y);
  require_positive_finite("the scale", sigma);
  return log(y) - 2 * log(sigma) - 0.5 * square(y * inv(sigma));
}

real rayleigh_lccdf(real y, real sigma) {
  require_positive_finite("the scale", sigma);
  return is_at_end(y) ? log_indicator(y == 0) : -0.5 * square(y * inv(sigma));
}

real rayleigh_lcdf(real y, real sigma) {
  require_positive_finite("the scale", sigma);
  return weibull_lcdf(y, 2, sqrt2() * sigma);
}

real rayleigh_cdf(real y, real sigma) { return -expm1(rayleigh_lccdf(y, sigma)); }

real rayleigh_rng(real sigma) {
  require_positive_finite("the scale", sigma);
  return sigma * sqrt(2 * draw_exponential());
}
