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
