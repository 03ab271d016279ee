// Fréchet with the given shape and scale: the reciprocal of a Weibull variable.

real frechet_lpdf(real y, real shape, real scale) {
  require_positive("the variate", y);
  shape_scale_check(shape, scale);
  real log_y = log(y);
  real log_intensity = shape * (log(scale) - log_y);
  return log(shape) - log_y + log_intensity - exp(log_intensity);
}

real frechet_lcdf(real y, real shape, real scale) {
  shape_scale_check(shape, scale);
  return is_at_end(y) ? log_indicator(y > 0) : -exp(shape * (log(scale) - log(y)));
}

real frechet_lccdf(real y, real shape, real scale) {
  shape_scale_check(shape, scale);
  return is_at_end(y) ? log_indicator(y == 0) : log_inv_cloglog(shape * (log(scale) - log(y)));
}

real frechet_cdf(real y, real shape, real scale) {
  shape_scale_check(shape, scale);
  return is_at_end(y) ? y > 0 : gumbel_cdf(shape * (log(y) - log(scale)), 0, 1);
}

real frechet_rng(real shape, real scale) {
  shape_scale_check(shape, scale);
  return scale * pow(draw_exponential(), -1 / shape);
}
