// Student's t with nu degrees of freedom, location mu and scale sigma.

void student_t_check(real y, real nu, real mu, real sigma) {
  require_number("the variate", y);
  require_positive_finite("the degrees of freedom", nu);
  require_finite("the location", mu);
  require_positive_finite("the scale", sigma);
}

real student_t_lpdf(real y, real nu, real mu, real sigma) {
  student_t_check(y, nu, mu, sigma);
  return -0.5 * (nu + 1) * log1p(square((y - mu) * inv(sigma)) * inv(nu)) - lbeta(0.5 * nu, 0.5) - 0.5 * log(nu) - log(sigma);
}

real student_t_lccdf(real y, real nu, real mu, real sigma) {
  student_t_check(y, nu, mu, sigma);
  real z = (y - mu) / sigma;
  real beyond = 0.5 * inc_beta(0.5 * nu, 0.5, nu / (nu + z * z));
  return z > 0 ? log(beyond) : log1m(beyond);
}
