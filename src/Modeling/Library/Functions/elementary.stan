// Constants, rounding, powers, logarithms and trigonometry.

real pi() { return 3.141592653589793; }
real e() { return 2.718281828459045; }
real sqrt2() { return 1.4142135623730951; }
real log2() { return 0.6931471805599453; }
real log10() { return 2.302585092994046; }
real machine_precision() { return 2.220446049250313e-16; }

int is_nan(real x) { return x != x; }
int is_inf(real x) { return raw_abs(x) == positive_infinity(); }

int abs(int x) { return max(x, -x); }
real abs(real x) { return with_derivatives(raw_abs(x), x, select(x > 0, 1.0, select(x < 0, -1.0, 0.0))); }

// The other argument if one is NaN.
real fmax(real x, real y) { return select(x >= y || is_nan(y), x, y); }
real fmin(real x, real y) { return select(x <= y || is_nan(y), x, y); }
real fdim(real x, real y) { return select(x <= y, 0.0, x - y); }
real fmod(real x, real y) { return with_derivatives(raw_fmod(x, y), x, 1, y, -raw_trunc(x / y)); }
real fma(real x, real y, real z) { return x * y + z; }
real ldexp(real x, int n) { return with_derivatives(raw_ldexp(x, n), x, raw_ldexp(1, n)); }

// The value with no gradient, for containers too.
real detached(real x) { return with_derivatives(x); }

real step(real x) { return x < 0 ? 0 : 1; }
int int_step(real x) { return x > 0; }
real floor(real x) { return raw_floor(x); }
real ceil(real x) { return raw_ceil(x); }
real trunc(real x) { return raw_trunc(x); }

// Halves go away from zero.
real round(real x) {
  real whole = raw_trunc(x);
  return with_derivatives(select(raw_abs(x - whole) >= 0.5, whole + select(x < 0, -1.0, 1.0), whole));
}

int to_int(int x) { return x; }

int to_int(real x) {
  if (!(x > -2147483649.0 && x < 2147483648.0)) reject("the value must fit an integer, but is ", x);
  return truncate(x);
}

real square(real x) { return x * x; }
real inv(real x) { return 1 / x; }
real inv_square(real x) { return 1 / (x * x); }
real inv_sqrt(real x) { return 1 / sqrt(x); }

// As in Stan, zero passes no gradient on. It is usually an underflow, whose true slope is tiny and would otherwise be NaN.
real sqrt(real x) {
  real root = raw_sqrt(x);
  return with_derivatives(root, x, select(root == 0, 0.0, 0.5 / root));
}

real cbrt(real x) {
  real root = raw_cbrt(x);
  return with_derivatives(root, x, 1 / (3 * root * root));
}

real hypot(real x, real y) {
  real length = raw_hypot(x, y);
  return with_derivatives(length, x, x / length, y, y / length);
}

// As in Stan, a zero base passes no gradient on unless the exponent is one of the small constants.
real pow(real x, real y) {
  if (is_constant(y) && y == 1) return x;
  if (is_constant(y) && y == 2) return x * x;
  if (is_constant(y) && y == 0.5) return sqrt(x);
  if (is_constant(y) && y == -1) return 1 / x;
  real power = raw_pow(x, y);
  return with_derivatives(power, x, select(x == 0, 0.0, y * power / x), y, select(x == 0, 0.0, power * raw_log(x)));
}

real exp(real x) {
  real value = raw_exp(x);
  return with_derivatives(value, x, value);
}

real exp2(real x) { return pow(2, x); }
real expm1(real x) { return with_derivatives(raw_expm1(x), x, raw_exp(x)); }
real log(real x) { return with_derivatives(raw_log(x), x, 1 / x); }
real log2(real x) { return with_derivatives(raw_log2(x), x, 1 / (x * log2())); }
real log10(real x) { return with_derivatives(raw_log10(x), x, 1 / (x * log10())); }

real log1p(real x) {
  if (x < -1) reject("the argument must be at least -1, but is ", x);
  return with_derivatives(raw_log1p(x), x, 1 / (1 + x));
}

real log1m(real x) {
  if (x > 1) reject("the argument must be at most 1, but is ", x);
  return with_derivatives(raw_log1p(-x), x, 1 / (x - 1));
}

// x log y, and zero when both are zero.
real lmultiply(real x, real y) {
  int vanishes = x == 0 && y == 0;
  real log_y = select(vanishes, 0.0, raw_log(y));
  return with_derivatives(x * log_y, x, log_y, y, select(vanishes, 0.0, x / y));
}

real sin(real x) { return with_derivatives(raw_sin(x), x, raw_cos(x)); }
real cos(real x) { return with_derivatives(raw_cos(x), x, -raw_sin(x)); }
real tan(real x) { return with_derivatives(raw_tan(x), x, 1 + square(raw_tan(x))); }
real asin(real x) { return with_derivatives(raw_asin(x), x, inv_sqrt(1 - x * x)); }
real acos(real x) { return with_derivatives(raw_acos(x), x, -inv_sqrt(1 - x * x)); }
real atan(real x) { return with_derivatives(raw_atan(x), x, 1 / (1 + x * x)); }
real atan2(real y, real x) { return with_derivatives(raw_atan2(y, x), y, x / (x * x + y * y), x, -y / (x * x + y * y)); }
real sinh(real x) { return with_derivatives(raw_sinh(x), x, raw_cosh(x)); }
real cosh(real x) { return with_derivatives(raw_cosh(x), x, raw_sinh(x)); }
real tanh(real x) { return with_derivatives(raw_tanh(x), x, 1 - square(raw_tanh(x))); }
real asinh(real x) { return with_derivatives(raw_asinh(x), x, inv_sqrt(x * x + 1)); }
real acosh(real x) { return with_derivatives(raw_acosh(x), x, inv_sqrt(x * x - 1)); }
real atanh(real x) { return with_derivatives(raw_atanh(x), x, 1 / (1 - x * x)); }
