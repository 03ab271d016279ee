// Binomial coefficients, rising and falling factorials, and the series that are made of them.

// The logarithm's error is far too small to change a result that fits an integer.
int choose(int n, int k) {
  require_nonnegative("the first argument", n);
  require_nonnegative("the second argument", k);
  return to_int(select(k > n, 0.0, round(raw_exp(raw_lchoose(n, k)))));
}

real rising_factorial(real x, int n) {
  require_number("the first argument", x);
  require_nonnegative("the second argument", n);
  return with_derivatives(raw_rising(x, n), x, raw_rising_dx(x, n));
}

real falling_factorial(real x, int n) { return (1 - 2 * (n % 2)) * rising_factorial(-x, n); }
int rising_factorial(int x, int n) { return to_int(rising_factorial(1.0 * x, n)); }
int falling_factorial(int x, int n) { return to_int(falling_factorial(1.0 * x, n)); }

real log_rising_factorial(real x, real n) {
  if (x <= 0) reject("the first argument must be positive, but is ", x);
  return with_derivatives(raw_log_rising(x, n), x, digamma_rise(x, n), n, raw_digamma(x + n));
}

real log_falling_factorial(real x, real n) {
  if (x <= 0) reject("the first argument must be positive, but is ", x);
  return -log_rising_factorial(x + 1, -n);
}

real hypergeometric_1F0(real a, real z) {
  if (!(abs(z) < 1)) reject("the second argument must be between -1 and 1, but is ", z);
  return exp(-a * log1m(z));
}

real hypergeometric_2F1(real a1, real a2, real b, real z) { return hypergeometric_pFq({a1, a2}, {b}, z); }
