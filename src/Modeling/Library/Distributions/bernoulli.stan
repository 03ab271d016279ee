// Bernoulli, by its probability of success or by the log odds of that.

real bernoulli_lpmf(int y, real theta) {
  require_between("the variate", y, 0, 1);
  require_probability("the probability", theta);
  // One logarithm serves both outcomes. What rounding takes from 1 − theta is small beside 1, and so is its own logarithm.
  real chance = select(y == 1, theta, 1 - theta);
  return with_derivatives(raw_log(chance) + select(y == 1, 0.0, 1 - chance - theta), theta, (2.0 * y - 1) / chance);
}

real bernoulli_lcdf(int y, real theta) {
  require_probability("the probability", theta);
  return y == 0 ? log1m(theta) : log_indicator(y > 0);
}

real bernoulli_lccdf(int y, real theta) {
  require_probability("the probability", theta);
  return y == 0 ? log(theta) : log_indicator(y < 0);
}

real bernoulli_cdf(int y, real theta) {
  require_probability("the probability", theta);
  return y == 0 ? 1 - theta : y > 0;
}

int bernoulli_rng(real theta) {
  require_probability("the probability", theta);
  return draw_uniform() < theta;
}

real bernoulli_logit_lpmf(int y, real log_odds) {
  require_between("the variate", y, 0, 1);
  require_number("the log odds", log_odds);
  return -log1p_exp((1.0 - 2.0 * y) * log_odds);
}

int bernoulli_logit_rng(real log_odds) {
  require_finite("the log odds", log_odds);
  return draw_uniform() < inv_logit(log_odds);
}
