// Exponential with the given rate.

real exponential_lpdf(real y, real rate) {
  require_nonnegative("the variate", y);
  require_positive_finite("the rate", rate);
  return log(rate) - rate * y;
}
