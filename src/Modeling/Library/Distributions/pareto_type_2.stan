// Pareto's second type, which starts at mu. With mu at zero it is Lomax's distribution.

void pareto_type_2_check(real mu, real scale, real shape) {
  location_scale_check(mu, scale);
  require_positive_finite("the shape", shape);
}

real pareto_type_2_lpdf(real y, real mu, real scale, real shape) {
  pareto_type_2_check(mu, scale, shape);
  if (!(y >= mu)) reject("the variate must be at least ", mu, ", but is ", y);
  return log(shape) - log(scale) - (shape + 1) * log1p((y - mu) * inv(scale));
}

real pareto_type_2_lccdf(real y, real mu, real scale, real shape) {
  require_number("the variate", y);
  pareto_type_2_check(mu, scale, shape);
  return is_inf(y) || y <= mu ? log_indicator(y <= mu) : -shape * log1p((y - mu) * inv(scale));
}

real pareto_type_2_lcdf(real y, real mu, real scale, real shape) { return log1m_exp(pareto_type_2_lccdf(y, mu, scale, shape)); }
real pareto_type_2_cdf(real y, real mu, real scale, real shape) { return -expm1(pareto_type_2_lccdf(y, mu, scale, shape)); }

real pareto_type_2_rng(real mu, real scale, real shape) {
  pareto_type_2_check(mu, scale, shape);
  return mu + scale * expm1(draw_exponential() / shape);
}
