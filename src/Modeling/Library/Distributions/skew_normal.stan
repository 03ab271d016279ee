// Azzalini's skew normal with location xi, scale omega and slant alpha.

real skew_normal_lpdf(real y, real xi, real omega, real alpha) {
  require_finite("the shape", alpha);
  real z = standardised(y, xi, omega);
  return is_inf(z) ? negative_infinity() : log2() - log_sqrt_two_pi() - log(omega) - 0.5 * square(z) + log_Phi(alpha * z);
}

real standard_skew_normal_log_below(real z, real alpha) {
  if (is_inf(z)) return log_indicator(z > 0);
  real value = raw_log_skew_normal_cdf(z, alpha);
  real spread = 1 + alpha * alpha;
  return with_derivatives(value, z, raw_exp(log2() - log_sqrt_two_pi() - 0.5 * z * z + raw_log_Phi(alpha * z) - value),
                          alpha, -raw_exp(-0.5 * z * z * spread - value) / (pi() * spread));
}

real skew_normal_lcdf(real y, real xi, real omega, real alpha) {
  require_finite("the shape", alpha);
  return standard_skew_normal_log_below(standardised(y, xi, omega), alpha);
}

real skew_normal_lccdf(real y, real xi, real omega, real alpha) {
  require_finite("the shape", alpha);
  return standard_skew_normal_log_below(-standardised(y, xi, omega), -alpha);
}

real skew_normal_cdf(real y, real xi, real omega, real alpha) { return exp(skew_normal_lcdf(y, xi, omega, alpha)); }

real skew_normal_rng(real xi, real omega, real alpha) {
  location_scale_check(xi, omega);
  require_finite("the shape", alpha);
  real z = draw_normal();
  return xi + omega * (draw_normal() < alpha * z ? z : -z);
}
