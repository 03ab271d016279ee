// The reciprocal of a gamma variable whose rate is this distribution's scale.

real inv_gamma_lpdf(real y, real shape, real scale) {
  require_number("the variate", y);
  shape_scale_check(shape, scale);
  real inside = select(y > 0, y, 1.0);
  return log_indicator(y > 0) - (shape + 1) * log(inside) - scale * inv(inside) + shape * log(scale) - lgamma(shape);
}

real inv_gamma_lcdf(real y, real shape, real scale) {
  shape_scale_check(shape, scale);
  return is_at_end(y) ? log_indicator(y > 0) : log_gamma_q(shape, scale / y);
}

real inv_gamma_lccdf(real y, real shape, real scale) {
  shape_scale_check(shape, scale);
  return is_at_end(y) ? log_indicator(y == 0) : log_gamma_p(shape, scale / y);
}

real inv_gamma_cdf(real y, real shape, real scale) { return exp(inv_gamma_lcdf(y, shape, scale)); }

real inv_gamma_rng(real shape, real scale) {
  shape_scale_check(shape, scale);
  return scale / draw_gamma(shape);
}
