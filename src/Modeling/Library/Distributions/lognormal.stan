// A variable whose logarithm is normal with mean mu and standard deviation sigma.

real lognormal_lpdf(real y, real mu, real sigma) {
  require_nonnegative("the variate", y);
  real log_y = log(select(y == 0, 1.0, y));
  return log_indicator(y != 0) + normal_lpdf(log_y, mu, sigma) - log_y;
}

real log_of_variate(real y) { return is_at_end(y) ? raw_log(y) : log(y); }

real lognormal_lcdf(real y, real mu, real sigma) { return normal_lcdf(log_of_variate(y), mu, sigma); }
real lognormal_lccdf(real y, real mu, real sigma) { return normal_lccdf(log_of_variate(y), mu, sigma); }
real lognormal_cdf(real y, real mu, real sigma) { return normal_cdf(log_of_variate(y), mu, sigma); }
real lognormal_rng(real mu, real sigma) { return exp(normal_rng(mu, sigma)); }
