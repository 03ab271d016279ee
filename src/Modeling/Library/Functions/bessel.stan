// Bessel functions. Each derivative is made of the two neighbouring orders.

real bessel_first_kind(int v, real x) {
  require_number("the argument", x);
  return with_derivatives(raw_bessel_j(v, x), x, 0.5 * (raw_bessel_j(v - 1.0, x) - raw_bessel_j(v + 1.0, x)));
}

real bessel_second_kind(int v, real x) {
  require_nonnegative("the argument", x);
  return with_derivatives(raw_bessel_y(v, x), x, 0.5 * (raw_bessel_y(v - 1.0, x) - raw_bessel_y(v + 1.0, x)));
}

real modified_bessel_first_kind(int v, real x) {
  require_number("the argument", x);
  return with_derivatives(raw_bessel_i(v, x), x, 0.5 * (raw_bessel_i(v - 1.0, x) + raw_bessel_i(v + 1.0, x)));
}

real modified_bessel_second_kind(int v, real x) {
  require_nonnegative("the argument", x);
  return with_derivatives(raw_bessel_k(v, x), x, -0.5 * (raw_bessel_k(v - 1.0, x) + raw_bessel_k(v + 1.0, x)));
}

real log_modified_bessel_first_kind(real v, real x) {
  if (!(v > -1)) reject("the order must be above -1, but is ", v);
  require_nonnegative("the argument", x);
  return with_derivatives(raw_log_bessel_i(v, x), v, raw_log_bessel_i_dv(v, x), x, raw_log_bessel_i_dx(v, x));
}
