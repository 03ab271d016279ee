// The sum of a normal variable and an exponential one with the given rate. Below, z is the standardised variate and k is rate × sigma.

// The normal hazard at x, less x.
real hazard_excess(real x) {
  real value = raw_hazard_excess(x);
  return with_derivatives(value, x, (x + value) * value - 1);
}

// The log of Mills's ratio, which is the reciprocal of that hazard.
real log_mills(real x) { return with_derivatives(raw_log_mills(x), x, -raw_hazard_excess(x)); }

// The log probability that the normal part is below z and the sum is above it. Each form is used where its terms do not cancel.
real exp_mod_normal_log_crossing(real z, real k) {
  return z > k ? k * (0.5 * k - z) + log_Phi(z - k) : log_mills(k - z) - 0.5 * square(z) - log_sqrt_two_pi();
}

// The same, given that the normal part is below z. For a small k the difference is taken as an integral, by Gauss's three points.
real exp_mod_normal_log_crossing_share(real z, real k) {
  if (k > 0.05) return z > 0 ? exp_mod_normal_log_crossing(z, k) - log_Phi(z) : log_mills(k - z) - log_mills(-z);
  real middle = 0.5 * k - z;
  real reach = sqrt(0.15) * k;
  return -k * (8 * hazard_excess(middle) + 5 * (hazard_excess(middle - reach) + hazard_excess(middle + reach))) / 18;
}

real exp_mod_normal_lpdf(real y, real mu, real sigma, real rate) {
  require_positive_finite("the rate", rate);
  real z = standardised(y, mu, sigma);
  return is_inf(z) ? negative_infinity() : log(rate) + exp_mod_normal_log_crossing(z, rate * sigma);
}

real exp_mod_normal_lcdf(real y, real mu, real sigma, real rate) {
  require_positive_finite("the rate", rate);
  real z = standardised(y, mu, sigma);
  return is_inf(z) ? log_indicator(z > 0) : log_Phi(z) + log1m_exp(exp_mod_normal_log_crossing_share(z, rate * sigma));
}

real exp_mod_normal_lccdf(real y, real mu, real sigma, real rate) {
  require_positive_finite("the rate", rate);
  real z = standardised(y, mu, sigma);
  if (is_inf(z)) return log_indicator(z < 0);
  real above = log_sum_exp(log_Phi(-z), exp_mod_normal_log_crossing(z, rate * sigma));
  return above < -log2() ? above : log1m_exp(exp_mod_normal_lcdf(y, mu, sigma, rate));
}

real exp_mod_normal_cdf(real y, real mu, real sigma, real rate) { return exp(exp_mod_normal_lcdf(y, mu, sigma, rate)); }

real exp_mod_normal_rng(real mu, real sigma, real rate) {
  real start = normal_rng(mu, sigma);
  return start + exponential_rng(rate);
}
