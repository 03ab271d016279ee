// A variable whose logarithm is logistic, by its median and shape.

real loglogistic_lpdf(real y, real scale, real shape) {
  require_positive_finite("the variate", y);
  shape_scale_check(shape, scale);
  real log_y = log(y);
  real distance = shape * abs(log_y - log(scale));
  return log(shape) - log_y - distance - 2 * log1p_exp(-distance);
}

real loglogistic_cdf(real y, real scale, real shape) {
  shape_scale_check(shape, scale);
  return is_at_end(y) ? y > 0 : inv_logit(shape * (log(y) - log(scale)));
}

real loglogistic_rng(real scale, real shape) {
  shape_scale_check(shape, scale);
  return scale * exp(logit(draw_uniform()) / shape);
}
