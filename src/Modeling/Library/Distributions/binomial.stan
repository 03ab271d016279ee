// The successes in n trials, by the probability of each or by the log odds of that.

void binomial_check(int n, real theta) {
  require_nonnegative("the number of trials", n);
  require_probability("the probability", theta);
}

real binomial_lpmf(int y, int n, real theta) {
  binomial_check(n, theta);
  require_between("the variate", y, 0, n);
  return raw_lchoose(n, y) + lmultiply(y, theta) + lmultiply1m(1.0 * n - y, theta);
}

real binomial_lcdf(int y, int n, real theta) {
  binomial_check(n, theta);
  return y < 0 || y >= n ? log_indicator(y >= 0) : log_beta_tail(n - y, y + 1, 1 - theta, theta);
}

real binomial_lccdf(int y, int n, real theta) {
  binomial_check(n, theta);
  return y < 0 || y >= n ? log_indicator(y < 0) : log_beta_tail(y + 1, n - y, theta, 1 - theta);
}

real binomial_cdf(int y, int n, real theta) { return exp(binomial_lcdf(y, n, theta)); }

int binomial_rng(int n, real theta) {
  binomial_check(n, theta);
  return truncate(draw_binomial(n, theta));
}

// Written about the likelier outcome, whose log odds are positive: one exponential serves both, and nothing cancels.
real binomial_logit_lpmf(int y, int n, real log_odds) {
  require_nonnegative("the number of trials", n);
  require_between("the variate", y, 0, n);
  require_finite("the log odds", log_odds);
  real sign = select(log_odds < 0, -1.0, 1.0);
  real surprises = select(log_odds < 0, 1.0 * y, 1.0 * n - y);
  real small = raw_exp(-raw_abs(log_odds));
  return raw_lchoose(n, y) + with_derivatives(-n * raw_log1p(small) - surprises * raw_abs(log_odds),
                                              log_odds, sign * (n * small / (1 + small) - surprises));
}
