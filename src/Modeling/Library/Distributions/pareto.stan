// Pareto with the given minimum and shape.

real pareto_lpdf(real y, real minimum, real shape) {
  require_number("the variate", y);
  shape_scale_check(shape, minimum);
  return log_indicator(y >= minimum) + log(shape) + shape * log(minimum) - (shape + 1) * log(select(y > 0, y, 1.0));
}

real pareto_lccdf(real y, real minimum, real shape) {
  shape_scale_check(shape, minimum);
  return is_at_end(y) || y <= minimum ? log_indicator(y <= minimum) : -shape * log1p((y - minimum) / minimum);
}

real pareto_lcdf(real y, real minimum, real shape) { return log1m_exp(pareto_lccdf(y, minimum, shape)); }
real pareto_cdf(real y, real minimum, real shape) { return -expm1(pareto_lccdf(y, minimum, shape)); }

real pareto_rng(real minimum, real shape) {
  shape_scale_check(shape, minimum);
  return minimum * exp(draw_exponential() / shape);
}
