// The error, gamma and beta functions, and their inverses.

real erf(real x) { return with_derivatives(raw_erf(x), x, 2 / sqrt(pi()) * raw_exp(-x * x)); }
real erfc(real x) { return with_derivatives(raw_erfc(x), x, -2 / sqrt(pi()) * raw_exp(-x * x)); }

real log_sqrt_two_pi() { return 0.9189385332046728; }

real Phi(real x) {
  require_number("the argument", x);
  return with_derivatives(raw_Phi(x), x, raw_exp(-0.5 * x * x - log_sqrt_two_pi()));
}

// Far in the lower tail the density and the probability cancel, and their ratio comes from its series instead.
real log_Phi(real x) {
  real value = raw_log_Phi(x);
  return with_derivatives(value, x, select(x < -1000, -x - 1 / x + 2 / (x * x * x), raw_exp(-0.5 * x * x - log_sqrt_two_pi() - value)));
}

real inv_Phi(real p) {
  require_probability("the argument", p);
  real x = raw_inv_Phi(p);
  return with_derivatives(x, p, raw_exp(0.5 * x * x + log_sqrt_two_pi()));
}

real std_normal_qf(real p) { return inv_Phi(p); }

// The slope is the reciprocal of log_Phi's.
real std_normal_log_qf(real log_p) {
  if (!(log_p <= 0)) reject("the argument must be at most 0, but is ", log_p);
  real x = raw_inv_log_Phi(log_p);
  return with_derivatives(x, log_p, select(x < -1000, (1 / (x * x) - 1) / x, raw_exp(log_p + 0.5 * x * x + log_sqrt_two_pi())));
}

real inv_erfc(real x) {
  require_between("the argument", x, 0, 2);
  return -inv_Phi(0.5 * x) / sqrt2();
}

real owens_t(real h, real a) {
  real density = raw_exp(-0.5 * h * h - log_sqrt_two_pi());
  return with_derivatives(raw_owens_t(h, a), h, select(h == 0, 0.0, -0.5 * density * raw_erf(a * h / sqrt2())),
                          a, raw_exp(-0.5 * h * h * (1 + a * a)) / (2 * pi() * (1 + a * a)));
}

real Phi_approx(real x) { return inv_logit(0.07056 * x * x * x + 1.5976 * x); }

real lgamma(real x) { return with_derivatives(raw_lgamma(x), x, raw_digamma(x)); }
real tgamma(real x) { return with_derivatives(raw_tgamma(x), x, raw_tgamma(x) * raw_digamma(x)); }
real digamma(real x) { return with_derivatives(raw_digamma(x), x, raw_trigamma(x)); }
real trigamma(real x) { return with_derivatives(raw_trigamma(x), x, raw_tetragamma(x)); }

real lmgamma(int n, real x) {
  real total = 0.25 * n * (n - 1) * log(pi());
  for (j in 1:n) total += lgamma(x + 0.5 * (1 - j));
  return total;
}

real beta(real a, real b) { return exp(lbeta(a, b)); }

// digamma(x + by) − digamma(x), which for large arguments would cancel.
real digamma_rise(real x, real by) {
  real end = x + by;
  return x < 1000 || end < 1000 ? raw_digamma(end) - raw_digamma(x)
                                : raw_log1p(by / x) + by / x / end * (0.5 + (1 / x + 1 / end) / 12);
}

real lbeta(real a, real b) {
  if (a < 0 || b < 0) reject("the arguments must not be negative, but are ", a, " and ", b);
  return with_derivatives(raw_lbeta(a, b), a, -digamma_rise(a, b), b, -digamma_rise(b, a));
}

real lchoose(real n, real k) {
  if (n < -1 || k < -1 || n - k < -1) {
    reject("the arguments and their difference must be at least -1, but the arguments are ", n, " and ", k);
  }
  return with_derivatives(raw_lchoose(n, k), n, -digamma_rise(n + 1, -k), k, raw_digamma(n - k + 1) - raw_digamma(k + 1));
}

real gamma_p(real a, real x) {
  require_positive("the first argument", a);
  require_nonnegative("the second argument", x);
  return with_derivatives(raw_gamma_p(a, x), a, raw_gamma_p_da(a, x), x, raw_exp(lmultiply(a - 1, x) - x - raw_lgamma(a)));
}

real gamma_q(real a, real x) {
  return with_derivatives(raw_gamma_q(a, x), gamma_p(a, x), -1);
}

real inc_beta(real a, real b, real x) {
  require_positive("the first argument", a);
  require_positive("the second argument", b);
  require_probability("the third argument", x);
  return with_derivatives(raw_inc_beta(a, b, x), a, raw_inc_beta_da(a, b, x), b, raw_inc_beta_db(a, b, x),
                          x, raw_exp(lmultiply(a - 1, x) + lmultiply(b - 1, 1 - x) - raw_lbeta(a, b)));
}

// The root's partials follow from those of the function that it inverts.
real inv_inc_beta(real a, real b, real p) {
  require_positive("the first argument", a);
  require_positive("the second argument", b);
  require_probability("the third argument", p);
  real t = raw_beta_log_odds(a, b, p);
  real x = inv_logit(t);
  real slope = raw_exp(raw_lbeta(a, b) - select(a == 1, 0.0, (a - 1) * log_inv_logit(t))
                       - select(b == 1, 0.0, (b - 1) * log1m_inv_logit(t)));
  int is_end = x == 0 || x == 1;
  return with_derivatives(x, a, select(is_end, 0.0, -slope * raw_inc_beta_da(a, b, x)),
                          b, select(is_end, 0.0, -slope * raw_inc_beta_db(a, b, x)), p, slope);
}

// Both tails beyond z hold the beta probability below the odds nu / z².
real student_t_quantile(real p, real nu, real mu, real sigma) {
  require_probability("the probability", p);
  require_positive_finite("the degrees of freedom", nu);
  require_finite("the location", mu);
  require_positive_finite("the scale", sigma);
  real beyond = 2 * fmin(p, 1 - p);
  real t = raw_beta_log_odds(0.5 * nu, 0.5, beyond);
  real side = select(p < 0.5, -1.0, 1.0);
  real z = side * raw_sqrt(nu) * raw_exp(-0.5 * t);
  real slope = raw_exp(0.5 * (nu + 1) * log1p_exp(-t) + raw_lbeta(0.5 * nu, 0.5) + 0.5 * raw_log(nu));
  real by_nu = 0.5 * z / nu + 0.25 * side * slope * beyond * raw_log_beta_tail_da(0.5 * nu, 0.5, raw_exp(t));
  return mu + sigma * with_derivatives(z, p, slope, nu, by_nu);
}

real lambert_w0(real x) {
  if (x < -0.36787944117144233) reject("the argument must be at least -1/e, but is ", x);
  real w = raw_lambert_w0(x);
  return with_derivatives(w, x, raw_exp(-w) / (1 + w));
}

real lambert_wm1(real x) {
  require_between("the argument", x, -0.36787944117144233, 0);
  real w = raw_lambert_wm1(x);
  return with_derivatives(w, x, w / (1 + w) / x);
}
