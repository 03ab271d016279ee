// Poisson, by its rate or by the logarithm of that.

real poisson_lpmf(int y, real rate) {
  require_nonnegative("the variate", y);
  require_nonnegative("the rate", rate);
  return lmultiply(y, select(rate == positive_infinity(), 1.0, rate)) - rate - lgamma(y + 1.0);
}

real poisson_lcdf(int y, real rate) {
  require_nonnegative("the rate", rate);
  return y < 0 ? negative_infinity() : log_gamma_q(y + 1.0, rate);
}

real poisson_lccdf(int y, real rate) {
  require_nonnegative("the rate", rate);
  return y < 0 ? 0 : log_gamma_p(y + 1.0, rate);
}

real poisson_cdf(int y, real rate) { return exp(poisson_lcdf(y, rate)); }

// Stan's limit of 2³⁰ keeps every draw within an int.
int poisson_rng(real rate) {
  require_between("the Poisson rate", rate, 0, 1073741824);
  return truncate(draw_poisson(rate));
}

real poisson_log_lpmf(int y, real log_rate) {
  require_nonnegative("the variate", y);
  require_number("the log rate", log_rate);
  return select(y == 0 || log_rate == positive_infinity(), 0.0, y * log_rate) - exp(log_rate) - lgamma(y + 1.0);
}

int poisson_log_rng(real log_rate) { return poisson_rng(exp(log_rate)); }
