// What several families share.
//
// Every cumulative function is computed as a logarithm, so that far tails stay finite. The ends of a support have their own
// branches, where a zero adjoint would otherwise meet an infinite partial.

void location_scale_check(real mu, real sigma) {
  require_finite("the location", mu);
  require_positive_finite("the scale", sigma);
}

void shape_scale_check(real shape, real scale) {
  require_positive_finite("the shape", shape);
  require_positive_finite("the scale", scale);
}

// (y − mu) / sigma. An infinite variate passes no gradient on.
real standardised(real y, real mu, real sigma) {
  require_number("the variate", y);
  location_scale_check(mu, sigma);
  return is_inf(y) ? with_derivatives(y) : (y - mu) * inv(sigma);
}

// The log probability of an event that is either certain or impossible.
real log_indicator(int happens) { return select(happens, 0.0, negative_infinity()); }

// Whether a variate that must not be negative is zero or infinite.
int is_at_end(real y) {
  require_nonnegative("the variate", y);
  return y == 0 || y == positive_infinity();
}

// x log(1 − y), and zero when x is zero and y is one.
real lmultiply1m(real x, real y) {
  int vanishes = x == 0 && y == 1;
  real log_rest = select(vanishes, 0.0, raw_log1p(-y));
  return with_derivatives(x * log_rest, x, log_rest, y, select(vanishes, 0.0, x / (y - 1)));
}

// log(1 − exp(−exp x)). Below −40 it is x to the last digit.
real log_inv_cloglog(real x) {
  real value = select(x < -40, x, log1m_exp(-raw_exp(x)));
  return with_derivatives(value, x, raw_exp(x - value - raw_exp(x)));
}

// The density of a gamma variable of rate 1 at x, over a tail's probability.
real gamma_hazard(real a, real x, real log_tail) {
  return select(is_inf(x) || is_inf(log_tail), 0.0, raw_exp(lmultiply(a - 1, x) - x - raw_lgamma(a) - log_tail));
}

real log_gamma_p(real a, real x) {
  real value = raw_log_gamma_p(a, x);
  return with_derivatives(value, a, select(is_inf(value), 0.0, raw_log_gamma_p_da(a, x)), x, gamma_hazard(a, x, value));
}

real log_gamma_q(real a, real x) {
  real value = raw_log_gamma_q(a, x);
  return with_derivatives(value, a, select(is_inf(value), 0.0, raw_log_gamma_q_da(a, x)), x, -gamma_hazard(a, x, value));
}

// log inc_beta(a, b, p / (p + q)). Swapping a with b and p with q gives the other tail, with no subtraction from one.
real log_beta_tail(real a, real b, real p, real q) {
  real odds = p / q;
  real value = raw_log_beta_tail(a, b, odds);
  if (is_inf(value)) return value;
  real log_x = -raw_log1p(q / p);
  real log_y = -raw_log1p(odds);
  real log_divisor = raw_lbeta(a, b) + raw_log(p + q) + value;
  return with_derivatives(value, a, raw_log_beta_tail_da(a, b, odds), b, raw_log_beta_tail_db(a, b, odds),
                          p, raw_exp(select(a == 1, 0.0, (a - 1) * log_x) + b * log_y - log_divisor),
                          q, -raw_exp(a * log_x + select(b == 1, 0.0, (b - 1) * log_y) - log_divisor));
}

real draw_exponential() { return -log(draw_uniform()); }
