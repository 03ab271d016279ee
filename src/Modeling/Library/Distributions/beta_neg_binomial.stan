// The failures before r successes, in trials that share a probability drawn from beta(a, b).

void beta_neg_binomial_check(real r, real a, real b) {
  require_positive_finite("the number of successes", r);
  beta_check(a, b);
}

real beta_neg_binomial_lpmf(int y, real r, real a, real b) {
  beta_neg_binomial_check(r, a, b);
  return neg_binomial_log_ways(y, r) + lbeta(a + r, b + y) - lbeta(a, b);
}

// The log probability that a beta(a, b) variable is below a beta(c, d) one, for a d ≥ b c. Adding one to a, or to d, lowers the
// probability by a term in closed form. Either series alone falls as a power; raising the smaller each time falls geometrically.
real log_beta_race_series(real a, real b, real c, real d) {
  real raised_a = a;
  real raised_d = d;
  real weight = 1;
  real total = 0;
  int steps = 0;
  while (weight > 1e-18 * total * fmin(raised_a, raised_d)) {
    int raises_a = raised_a < raised_d;
    real least = select(raises_a, raised_a, raised_d);
    total += weight / least;
    weight *= (least + b) / least * ((least + c) / (raised_a + b + c + raised_d));
    raised_a += raises_a;
    raised_d += 1 - raises_a;
    steps += 1;
    if (steps > 1000000) reject("the parameters are too large for the series to converge");
  }
  return log(total) + lbeta(a + c, b + d) - lbeta(a, b) - lbeta(c, d);
}

real log_beta_race(real a, real b, real c, real d) {
  return a * d >= b * c ? log_beta_race_series(a, b, c, d) : log1m_exp(log_beta_race_series(b, a, d, c));
}

real beta_neg_binomial_lcdf(int y, real r, real a, real b) {
  beta_neg_binomial_check(r, a, b);
  return y < 0 ? negative_infinity() : log_beta_race(b, a, y + 1.0, r);
}

real beta_neg_binomial_lccdf(int y, real r, real a, real b) {
  beta_neg_binomial_check(r, a, b);
  return y < 0 ? 0 : log_beta_race(a, b, r, y + 1.0);
}

real beta_neg_binomial_cdf(int y, real r, real a, real b) { return exp(beta_neg_binomial_lcdf(y, r, a, b)); }

int beta_neg_binomial_rng(real r, real a, real b) {
  beta_neg_binomial_check(r, a, b);
  real log_rate = draw_log_gamma(r);
  log_rate += draw_log_gamma(b);
  return poisson_log_rng(log_rate - draw_log_gamma(a));
}
