// A variable whose logarithm is normal with mean mu and standard deviation sigma.

real lognormal_lpdf(real y, real mu, real sigma) {
  require_nonnegative("the variate", y);
  return select(y == 0, negative_infinity(), 0.0) + normal_lpdf(log(select(y == 0, 1.0, y)), mu, sigma) - log(select(y == 0, 1.0, y));
}
