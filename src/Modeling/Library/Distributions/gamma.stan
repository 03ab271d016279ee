// Gamma with the given shape and rate.

void gamma_check(real shape, real rate) {
  require_positive_finite("the shape", shape);
  require_positive_finite("the rate", rate);
}

real gamma_lpdf(real y, real shape, real rate) {
  require_positive_finite("the variate", y);
  gamma_check(shape, rate);
  return (shape - 1) * log(y) - rate * y + shape * log(rate) - lgamma(shape);
}

real gamma_lcdf(real y, real shape, real rate) {
  gamma_check(shape, rate);
  return is_at_end(y) ? log_indicator(y > 0) : log_gamma_p(shape, rate * y);
}

real gamma_lccdf(real y, real shape, real rate) {
  gamma_check(shape, rate);
  return is_at_end(y) ? log_indicator(y == 0) : log_gamma_q(shape, rate * y);
}

real gamma_cdf(real y, real shape, real rate) { return exp(gamma_lcdf(y, shape, rate)); }

real gamma_rng(real shape, real rate) {
  gamma_check(shape, rate);
  return draw_gamma(shape) / rate;
}
