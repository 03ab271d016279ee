// Bernoulli, by its probability of success or by the log odds of that.

real bernoulli_logit_lpmf(int y, real log_odds) {
  require_between("the variate", y, 0, 1);
  require_number("the log odds", log_odds);
  return -log1p_exp((1.0 - 2.0 * y) * log_odds);
}
