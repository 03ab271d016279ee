// Uniform from low to high.

void uniform_check(real low, real high) {
  require_finite("the lower bound", low);
  require_finite("the upper bound", high);
  if (!(low < high)) reject("the lower bound must be below the upper bound, but they are ", low, " and ", high);
}

real uniform_lpdf(real y, real low, real high) {
  require_number("the variate", y);
  uniform_check(low, high);
  return log_indicator(y >= low && y <= high) - log(high - low);
}

// The log of the share of an interval that lies on one side of a point, from the point's distances to the two ends.
real log_share(real this_side, real other_side) {
  return this_side > 0 && other_side > 0 ? -log1p(other_side / this_side) : log_indicator(this_side > 0);
}

real uniform_lcdf(real y, real low, real high) {
  require_number("the variate", y);
  uniform_check(low, high);
  return log_share(y - low, high - y);
}

real uniform_lccdf(real y, real low, real high) {
  require_number("the variate", y);
  uniform_check(low, high);
  return log_share(high - y, y - low);
}

real uniform_cdf(real y, real low, real high) { return exp(uniform_lcdf(y, low, high)); }

real uniform_rng(real low, real high) {
  uniform_check(low, high);
  return low + (high - low) * draw_uniform();
}
