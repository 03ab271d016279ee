// The successes in n trials that share a probability drawn from beta(a, b).

real beta_binomial_lpmf(int y, int n, real a, real b) {
  require_nonnegative("the number of trials", n);
  beta_check(a, b);
  int inside = min(max(y, 0), n);
  return log_indicator(y == inside) + raw_lchoose(n, inside) + lbeta(inside + a, 1.0 * n - inside + b) - lbeta(a, b);
}

real beta_binomial_log_sum(int first, int last, int n, real a, real b) {
  real total = beta_binomial_lpmf(first, n, a, b);
  for (k in (first + 1):last) total = log_sum_exp(total, beta_binomial_lpmf(k, n, a, b));
  return total;
}

// A probability near one comes from the other tail, so that its logarithm keeps its digits.
real beta_binomial_lcdf(int y, int n, real a, real b) {
  require_nonnegative("the number of trials", n);
  beta_check(a, b);
  if (y < 0 || y >= n) return log_indicator(y >= 0);
  real below = beta_binomial_log_sum(0, y, n, a, b);
  return below < -log2() ? below : log1m_exp(beta_binomial_log_sum(y + 1, n, n, a, b));
}

real beta_binomial_lccdf(int y, int n, real a, real b) {
  beta_check(a, b);
  return beta_binomial_lcdf(n - 1 - max(y, -1), n, b, a);
}

real beta_binomial_cdf(int y, int n, real a, real b) { return exp(beta_binomial_lcdf(y, n, a, b)); }
int beta_binomial_rng(int n, real a, real b) { return binomial_rng(n, beta_rng(a, b)); }
