// Cauchy with location mu and scale sigma.

real cauchy_lpdf(real y, real mu, real sigma) {
  require_number("the variate", y);
  require_finite("the location", mu);
  require_positive_finite("the scale", sigma);
  return -log1p(square((y - mu) * inv(sigma))) - log(sigma) - log(pi());
}
