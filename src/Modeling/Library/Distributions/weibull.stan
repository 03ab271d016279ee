// Weibull with the given shape and scale.

real weibull_lpdf(real y, real shape, real scale) {
  require_finite("the variate", y);
  shape_scale_check(shape, scale);
  if (y < 0) return negative_infinity();
  if (y == 0) return lmultiply(shape - 1, 0) - log(scale);
  real log_y = log(y);
  real log_hazard = shape * (log_y - log(scale));
  return log(shape) - log_y + log_hazard - exp(log_hazard);
}

real weibull_lcdf(real y, real shape, real scale) {
  shape_scale_check(shape, scale);
  return is_at_end(y) ? log_indicator(y > 0) : log_inv_cloglog(shape * (log(y) - log(scale)));
}

real weibull_lccdf(real y, real shape, real scale) {
  shape_scale_check(shape, scale);
  return is_at_end(y) ? log_indicator(y == 0) : -exp(shape * (log(y) - log(scale)));
}

real weibull_cdf(real y, real shape, real scale) { return exp(weibull_lcdf(y, shape, scale)); }

real weibull_rng(real shape, real scale) {
  shape_scale_check(shape, scale);
  return scale * pow(draw_exponential(), 1 / shape);
}
