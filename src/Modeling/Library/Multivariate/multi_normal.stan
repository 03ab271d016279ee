// Multivariate normal with mean mu, by its covariance, the Cholesky factor of that, or its precision.

// Each variate less its mean, as a column.
matrix deviations(array[] vector y, array[] vector mu, int n) {
  matrix[n, size(y)] columns;
  for (i in 1:size(y)) {
    require_size("the variate", rows(y[i]), n);
    require_size("the mean", rows(mu[i]), n);
    for (k in 1:n) {
      require_number("the variate", y[i, k]);
      require_finite("the mean", mu[i, k]);
      columns[k, i] = y[i, k] - mu[i, k];
    }
  }
  return columns;
}

real multi_normal_cholesky_lpdf(array[] vector y, array[] vector mu, matrix factor) {
  return -0.5 * sum(square(mdivide_left_tri_low(factor, deviations(y, mu, rows(factor)))))
         - size(y) * (sum(log(diagonal(factor))) + rows(factor) * log_sqrt_two_pi());
}

real multi_normal_lpdf(array[] vector y, array[] vector mu, matrix covariance) {
  return multi_normal_cholesky_lpdf(y, mu, cholesky_decompose(covariance));
}

real multi_normal_prec_lpdf(array[] vector y, array[] vector mu, matrix precision) {
  matrix[rows(precision), rows(precision)] factor = cholesky_decompose(precision);
  return -0.5 * sum(square(factor' * deviations(y, mu, rows(factor))))
         + size(y) * (sum(log(diagonal(factor))) - rows(factor) * log_sqrt_two_pi());
}

vector multi_normal_cholesky_rng(vector mu, matrix factor) {
  vector[cols(factor)] z;
  for (k in 1:cols(factor)) z[k] = draw_normal();
  for (x in mu) require_finite("the mean", x);
  return mu + factor * z;
}

vector multi_normal_cholesky_rng(row_vector mu, matrix factor) { return multi_normal_cholesky_rng(mu', factor); }
vector multi_normal_rng(vector mu, matrix covariance) { return multi_normal_cholesky_rng(mu, cholesky_decompose(covariance)); }
vector multi_normal_rng(row_vector mu, matrix covariance) { return multi_normal_rng(mu', covariance); }
