// Wishart and inverse Wishart with nu degrees of freedom, over covariance matrices or their Cholesky factors.

void wishart_check(real nu, matrix scale_factor) {
  require_size("each row of the scale", cols(scale_factor), rows(scale_factor));
  require_finite("the degrees of freedom", nu);
  if (!(nu > rows(scale_factor) - 1)) reject("the degrees of freedom must be above ", rows(scale_factor) - 1, ", but are ", nu);
}

// What both log densities share. The factors are of the variate and the scale, in that order for Wishart and swapped for its inverse.
real wishart_log_kernel(matrix top, real nu, matrix bottom) {
  require_size("the variate", rows(top), rows(bottom));
  real log_volume = 0.5 * nu * rows(top) * log2() + lmgamma(rows(top), 0.5 * nu);
  return nu * (sum(log(diagonal(top))) - sum(log(diagonal(bottom)))) - 0.5 * sum(square(mdivide_left_tri_low(bottom, top)))
         - log_volume;
}

real wishart_lpdf(matrix y, real nu, matrix scale) {
  wishart_check(nu, scale);
  matrix[rows(y), rows(y)] factor = cholesky_decompose(y);
  return wishart_log_kernel(factor, nu, cholesky_decompose(scale)) - (rows(y) + 1) * sum(log(diagonal(factor)));
}

real inv_wishart_lpdf(matrix y, real nu, matrix scale) {
  wishart_check(nu, scale);
  matrix[rows(y), rows(y)] factor = cholesky_decompose(y);
  return wishart_log_kernel(cholesky_decompose(scale), nu, factor) - (rows(y) + 1) * sum(log(diagonal(factor)));
}

// The power of the determinant that the kernel leaves out, with the Jacobian from a factor to its matrix.
real wishart_log_factor_measure(matrix factor, real nu, matrix scale_factor) {
  wishart_check(nu, scale_factor);
  require_size("each row of the variate", cols(factor), rows(factor));
  cholesky_factor_cov_check(factor);
  cholesky_factor_cov_check(scale_factor);
  real total = rows(factor) * log2();
  for (k in 1:rows(factor)) total -= k * log(factor[k, k]);
  return total;
}

real wishart_cholesky_lpdf(matrix factor, real nu, matrix scale_factor) {
  return wishart_log_factor_measure(factor, nu, scale_factor) + wishart_log_kernel(factor, nu, scale_factor);
}

real inv_wishart_cholesky_lpdf(matrix factor, real nu, matrix scale_factor) {
  return wishart_log_factor_measure(factor, nu, scale_factor) + wishart_log_kernel(scale_factor, nu, factor);
}

// Bartlett's triangle T. If its degrees of freedom fall along the diagonal then T T' is standard Wishart, and if they rise T' T is.
matrix draw_bartlett(real nu, matrix scale_factor, int rises) {
  wishart_check(nu, scale_factor);
  cholesky_factor_cov_check(scale_factor);
  int n = rows(scale_factor);
  matrix[n, n] triangle = rep_matrix(0, n, n);
  for (j in 1:n) {
    triangle[j, j] = sqrt(chi_square_rng(nu - (rises ? n - j : j - 1)));
    for (i in (j + 1):n) triangle[i, j] = draw_normal();
  }
  return triangle;
}

matrix wishart_cholesky_rng(real nu, matrix scale_factor) { return scale_factor * draw_bartlett(nu, scale_factor, 0); }

matrix inv_wishart_cholesky_rng(real nu, matrix scale_factor) {
  return scale_factor * mdivide_left_tri_low(draw_bartlett(nu, scale_factor, 1), identity_matrix(rows(scale_factor)));
}

matrix wishart_rng(real nu, matrix scale) { return tcrossprod(wishart_cholesky_rng(nu, cholesky_decompose(scale))); }
matrix inv_wishart_rng(real nu, matrix scale) { return tcrossprod(inv_wishart_cholesky_rng(nu, cholesky_decompose(scale))); }
