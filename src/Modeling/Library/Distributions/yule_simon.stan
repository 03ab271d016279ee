// Yule and Simon's power law on 1, 2, …, with shape alpha.

real yule_simon_lpmf(int y, real alpha) {
  require_positive("the variate", y);
  require_positive_finite("the shape", alpha);
  return log(alpha) + lbeta(y, alpha + 1);
}

real yule_simon_lccdf(int y, real alpha) {
  require_positive_finite("the shape", alpha);
  return y < 1 ? 0 : log(y) + lbeta(y, alpha + 1);
}

real yule_simon_lcdf(int y, real alpha) { return log1m_exp(yule_simon_lccdf(y, alpha)); }
real yule_simon_cdf(int y, real alpha) { return -expm1(yule_simon_lccdf(y, alpha)); }

// A geometric count, whose probability of success is exp(−E / alpha) for an exponential E.
int yule_simon_rng(real alpha) {
  require_positive_finite("the shape", alpha);
  real failure_rate = abs(log1m_exp(-draw_exponential() / alpha));
  real count = 1 + floor(draw_exponential() / failure_rate);
  if (count > 2147483647) reject("the draw ", count, " is too large for an integer");
  return truncate(count);
}
