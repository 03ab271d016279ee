// Uniform on the integers from low to high.

real discrete_range_count(int low, int high) {
  if (low > high) reject("the lower bound must not be above the upper bound, but they are ", low, " and ", high);
  return 1.0 + high - low;
}

real discrete_range_lpmf(int y, int low, int high) { return log_indicator(y >= low && y <= high) - log(discrete_range_count(low, high)); }

real discrete_range_lcdf(int y, int low, int high) {
  real below = 1.0 + y - low;
  return log_share(below, discrete_range_count(low, high) - below);
}

real discrete_range_lccdf(int y, int low, int high) {
  real below = 1.0 + y - low;
  return log_share(discrete_range_count(low, high) - below, below);
}

real discrete_range_cdf(int y, int low, int high) { return fmin(fmax((1.0 + y - low) / discrete_range_count(low, high), 0), 1); }
int discrete_range_rng(int low, int high) { return truncate(low + floor(discrete_range_count(low, high) * draw_uniform())); }
