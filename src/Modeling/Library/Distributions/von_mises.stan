// An angle with mean direction mu and concentration kappa. The cumulative functions start half a turn before mu.

void von_mises_check(real mu, real kappa) {
  require_finite("the location", mu);
  require_nonnegative("the concentration", kappa);
  require_finite("the concentration", kappa);
}

// The log of the integral of exp(kappa (cos t − 1)) from x, which is not negative, to pi.
real von_mises_log_area(real x, real kappa) {
  return with_derivatives(raw_von_mises_log_area(x, kappa), kappa, raw_von_mises_log_area_dkappa(x, kappa));
}

real von_mises_lpdf(real y, real mu, real kappa) {
  require_finite("the variate", y);
  von_mises_check(mu, kappa);
  return -2 * kappa * square(sin(0.5 * (y - mu))) - log2() - von_mises_log_area(0, kappa);
}

real von_mises_angle(real y, real mu, real kappa) {
  require_number("the variate", y);
  von_mises_check(mu, kappa);
  real x = y - mu;
  return is_inf(x) || abs(x) <= pi() ? x : x - 2 * pi() * raw_floor(x / (2 * pi()) + 0.5);
}

real von_mises_log_below(real x, real kappa) {
  if (abs(x) >= pi()) return log_indicator(x > 0);
  real log_whole = log2() + von_mises_log_area(0, kappa);
  real log_beyond = von_mises_log_area(raw_abs(x), kappa) - log_whole;
  real value = x < 0 ? log_beyond : log1m_exp(log_beyond);
  return with_derivatives(value, value, 1, x, raw_exp(-2 * kappa * square(raw_sin(0.5 * x)) - log_whole - value));
}

real von_mises_lcdf(real y, real mu, real kappa) { return von_mises_log_below(von_mises_angle(y, mu, kappa), kappa); }
real von_mises_lccdf(real y, real mu, real kappa) { return von_mises_log_below(-von_mises_angle(y, mu, kappa), kappa); }
real von_mises_cdf(real y, real mu, real kappa) { return exp(von_mises_lcdf(y, mu, kappa)); }

real von_mises_rng(real mu, real kappa) {
  von_mises_check(mu, kappa);
  return mu - 2 * pi() * floor(mu / (2 * pi())) + draw_von_mises(kappa);
}
