// A Poisson count whose rate is gamma: by that gamma's shape and rate, or by the mean mu, or its logarithm, and the precision phi.

// log choose(y + shape − 1, y), without the rounding of a small shape or the cancellation of a large one.
real neg_binomial_log_ways(int y, real shape) {
  require_nonnegative("the variate", y);
  return with_derivatives(-raw_lbeta(y + 1.0, shape) - raw_log(y + shape), shape, digamma_rise(shape, y));
}

real neg_binomial_lpmf(int y, real shape, real rate) {
  gamma_check(shape, rate);
  return neg_binomial_log_ways(y, shape) - shape * log1p(inv(rate)) - y * log1p(rate);
}

real neg_binomial_lcdf(int y, real shape, real rate) {
  gamma_check(shape, rate);
  return y < 0 ? negative_infinity() : log_beta_tail(shape, y + 1.0, rate, 1);
}

real neg_binomial_lccdf(int y, real shape, real rate) {
  gamma_check(shape, rate);
  return y < 0 ? 0 : log_beta_tail(y + 1.0, shape, 1, rate);
}

real neg_binomial_cdf(int y, real shape, real rate) { return exp(neg_binomial_lcdf(y, shape, rate)); }
int neg_binomial_rng(real shape, real rate) { return poisson_rng(gamma_rng(shape, rate)); }

real neg_binomial_rate(real mu, real phi) {
  require_positive_finite("the mean", mu);
  require_positive_finite("the precision", phi);
  return phi / mu;
}

real neg_binomial_2_lpmf(int y, real mu, real phi) { return neg_binomial_lpmf(y, phi, neg_binomial_rate(mu, phi)); }
real neg_binomial_2_lcdf(int y, real mu, real phi) { return neg_binomial_lcdf(y, phi, neg_binomial_rate(mu, phi)); }
real neg_binomial_2_lccdf(int y, real mu, real phi) { return neg_binomial_lccdf(y, phi, neg_binomial_rate(mu, phi)); }
real neg_binomial_2_cdf(int y, real mu, real phi) { return neg_binomial_cdf(y, phi, neg_binomial_rate(mu, phi)); }
int neg_binomial_2_rng(real mu, real phi) { return neg_binomial_rng(phi, neg_binomial_rate(mu, phi)); }

real neg_binomial_2_log_lpmf(int y, real log_mu, real phi) {
  require_finite("the log mean", log_mu);
  require_positive_finite("the precision", phi);
  real log_odds = log_mu - log(phi);
  return neg_binomial_log_ways(y, phi) - phi * log1p_exp(log_odds) - y * log1p_exp(-log_odds);
}

int neg_binomial_2_log_rng(real log_mu, real phi) { return neg_binomial_2_rng(exp(log_mu), phi); }
