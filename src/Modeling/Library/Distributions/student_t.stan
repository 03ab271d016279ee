// Student's t with nu degrees of freedom, location mu and scale sigma.

real student_t_lpdf(real y, real nu, real mu, real sigma) {
  require_number("the variate", y);
  require_positive_finite("the degrees of freedom", nu);
  location_scale_check(mu, sigma);
  return -0.5 * (nu + 1) * log1p(square((y - mu) * inv(sigma)) * inv(nu)) - lbeta(0.5 * nu, 0.5) - 0.5 * log(nu) - log(sigma);
}

// The partial in z is the density over the probability; by way of z² it would be undefined at zero.
real standard_t_log_below(real z, real nu) {
  require_positive_finite("the degrees of freedom", nu);
  real log_beyond = log_beta_tail(0.5 * nu, 0.5, nu, with_derivatives(z * z)) - log2();
  real value = z < 0 ? log_beyond : log1m_exp(log_beyond);
  return with_derivatives(value, value, 1, z, raw_exp(student_t_lpdf(z, nu, 0, 1) - value));
}

real student_t_lcdf(real y, real nu, real mu, real sigma) { return standard_t_log_below(standardised(y, mu, sigma), nu); }
real student_t_lccdf(real y, real nu, real mu, real sigma) { return standard_t_log_below(-standardised(y, mu, sigma), nu); }
real student_t_cdf(real y, real nu, real mu, real sigma) { return exp(student_t_lcdf(y, nu, mu, sigma)); }

real student_t_rng(real nu, real mu, real sigma) {
  location_scale_check(mu, sigma);
  real spread = sigma * sqrt(nu / chi_square_rng(nu));
  return mu + spread * draw_normal();
}

// The quantile of a probability of at most a half. The log tail is concave in log |z|, so Newton's method closes in from the power law
// that bounds it, and far out that law is the answer. The last step carries the gradient.
real standard_t_lower_quantile(real p, real nu) {
  if (p == 0) return negative_infinity();
  real log_bound = 0.5 * log(nu) - (log(p) + log(nu) + lbeta(0.5 * nu, 0.5)) / nu;
  if (log_bound > 25 + abs(log(nu))) return -exp(log_bound);
  real z = select(p == 0.5, 0.0, -raw_exp(log_bound));
  real fall = p < 0.5;
  while (fall > 1e-10) {
    real log_tail = standard_t_log_below(z, nu);
    fall = with_derivatives((log_tail - log(p)) * exp(log_tail - student_t_lpdf(z, nu, 0, 1)) / z);
    z *= raw_exp(-fall);
  }
  return z - (standard_t_log_below(z, nu) - log(p)) * raw_exp(log(p) - student_t_lpdf(z, nu, 0, 1));
}

real student_t_qf(real p, real nu, real mu, real sigma) {
  require_probability("the probability", p);
  require_positive_finite("the degrees of freedom", nu);
  location_scale_check(mu, sigma);
  return mu + sigma * select(p > 0.5, -1.0, 1.0) * standard_t_lower_quantile(select(p > 0.5, 1 - p, p), nu);
}
