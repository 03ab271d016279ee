// Exponential with the given rate.

real exponential_lpdf(real y, real rate) {
  require_nonnegative("the variate", y);
  require_positive_finite("the rate", rate);
  return log(rate) - rate * y;
}

real exponential_lccdf(real y, real rate) {
  require_nonnegative("the variate", y);
  require_positive_finite("the rate", rate);
  return is_inf(y) ? negative_infinity() : -rate * y;
}

real exponential_lcdf(real y, real rate) {
  require_positive_finite("the rate", rate);
  return y == 0 ? negative_infinity() : log1m_exp(exponential_lccdf(y, rate));
}

real exponential_cdf(real y, real rate) { return -expm1(exponential_lccdf(y, rate)); }

real exponential_rng(real rate) {
  require_positive_finite("the rate", rate);
  return draw_exponential() / rate;
}
