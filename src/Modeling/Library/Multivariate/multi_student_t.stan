// Multivariate Student's t with nu degrees of freedom and location mu, by its scale matrix or the Cholesky factor of that.

// The ratio of gamma functions is written with lbeta, which keeps its digits for a large nu.
real multi_student_t_cholesky_lpdf(array[] vector y, real nu, array[] vector mu, matrix factor) {
  require_positive_finite("the degrees of freedom", nu);
  cholesky_factor_cov_check(factor);
  real half = 0.5 * rows(factor);
  row_vector[size(y)] distances = columns_dot_self(mdivide_left_tri_low(factor, deviations(y, mu, rows(factor))));
  if (half == 0) return 0;
  return size(y) * (lgamma(half) - lbeta(0.5 * nu, half) - half * log(nu * pi()) - sum(log(diagonal(factor))))
         - (0.5 * nu + half) * sum(log1p(distances * inv(nu)));
}

real multi_student_t_lpdf(array[] vector y, real nu, array[] vector mu, matrix scale) {
  return multi_student_t_cholesky_lpdf(y, nu, mu, cholesky_decompose(scale));
}

array[] vector multi_student_t_cholesky_rng(real nu, array[] vector mu, matrix factor) {
  cholesky_factor_cov_check(factor);
  array[size(mu)] vector[rows(factor)] draws;
  for (i in 1:size(mu)) {
    for (x in mu[i]) require_finite("the location", x);
    real spread = sqrt(nu / chi_square_rng(nu));
    draws[i] = mu[i] + spread * (factor * draw_normals(cols(factor)));
  }
  return draws;
}

array[] vector multi_student_t_rng(real nu, array[] vector mu, matrix scale) {
  return multi_student_t_cholesky_rng(nu, mu, cholesky_decompose(scale));
}
