// The error, gamma and beta functions.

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

real Phi_approx(real x) { return inv_logit(0.07056 * x * x * x + 1.5976 * x); }

real lgamma(real x) { return with_derivatives(raw_lgamma(x), x, raw_digamma(x)); }
real tgamma(real x) { return with_derivatives(raw_tgamma(x), x, raw_tgamma(x) * raw_digamma(x)); }
real digamma(real x) { return with_derivatives(raw_digamma(x), x, raw_trigamma(x)); }

real lbeta(real a, real b) {
  if (a < 0 || b < 0) reject("the arguments must not be negative, but are ", a, " and ", b);
  return with_derivatives(raw_lbeta(a, b), a, raw_digamma(a) - raw_digamma(a + b), b, raw_digamma(b) - raw_digamma(a + b));
}

real lchoose(real n, real k) {
  if (n < -1 || k < -1 || n - k < -1) {
    reject("the arguments and their difference must be at least -1, but the arguments are ", n, " and ", k);
  }
  real rest = raw_digamma(n - k + 1);
  return with_derivatives(raw_lchoose(n, k), n, raw_digamma(n + 1) - rest, k, rest - raw_digamma(k + 1));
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
