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

array[] vector multi_normal_cholesky_rng(array[] vector mu, matrix factor) {
  array[size(mu)] vector[rows(factor)] draws;
  for (i in 1:size(mu)) {
    for (x in mu[i]) require_finite("the mean", x);
    draws[i] = mu[i] + factor * draw_normals(cols(factor));
  }
  return draws;
}

array[] vector multi_normal_rng(array[] vector mu, matrix covariance) {
  return multi_normal_cholesky_rng(mu, cholesky_decompose(covariance));
}

vector draw_normals(int n) {
  vector[n] z;
  for (k in 1:n) z[k] = draw_normal();
  return z;
}

// Each row of y is normal about zero, with the kernel matrix over that row's w as its covariance.
real multi_gp_cholesky_lpdf(matrix y, matrix factor, vector w) {
  require_size("the vector of inverse scales", rows(w), rows(y));
  for (x in w) require_positive_finite("each inverse scale", x);
  for (x in y) require_finite("the variate", x);
  return 0.5 * (cols(y) * sum(log(w)) - dot_product(columns_dot_self(mdivide_left_tri_low(factor, y')), w))
         - rows(y) * (sum(log(diagonal(factor))) + cols(y) * log_sqrt_two_pi());
}

real multi_gp_lpdf(matrix y, matrix kernel, vector w) { return multi_gp_cholesky_lpdf(y, cholesky_decompose(kernel), w); }
