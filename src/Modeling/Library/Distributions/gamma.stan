// Gamma with the given shape and rate.

real gamma_lpdf(real y, real shape, real rate) {
  require_positive_finite("the variate", y);
  require_positive_finite("the shape", shape);
  require_positive_finite("the rate", rate);
  return (shape - 1) * log(y) - rate * y + shape * log(rate) - lgamma(shape);
}
