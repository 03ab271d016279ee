// Poisson, by its rate or by the logarithm of that.

real poisson_log_lpmf(int y, real log_rate) {
  require_nonnegative("the variate", y);
  require_number("the log rate", log_rate);
  return select(y == 0, 0.0, y * log_rate) - exp(log_rate) - lgamma(y + 1.0);
}
