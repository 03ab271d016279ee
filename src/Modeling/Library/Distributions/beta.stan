// Beta with shapes a and b.

real beta_lpdf(real y, real a, real b) {
  require_probability("the variate", y);
  require_positive_finite("the first shape", a);
  require_positive_finite("the second shape", b);
  return lmultiply(a - 1, y) + lmultiply(b - 1, 1 - y) - lbeta(a, b);
}
