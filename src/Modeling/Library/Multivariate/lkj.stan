// The distribution of Lewandowski, Kurowicka and Joe (2009) over correlation matrices, with density proportional to det^(eta − 1).

// The log of the integral of det^(eta − 1) over n by n correlation matrices.
real lkj_log_volume(real eta, int n) {
  require_positive_finite("the shape", eta);
  real total = 0;
  for (k in 1:(n - 1)) total += k * ((2 * eta - 2 + k) * log2() + lbeta(eta + 0.5 * (k - 1), eta + 0.5 * (k - 1)));
  return total;
}

real lkj_corr_lpdf(matrix y, real eta) {
  corr_matrix_check(y);
  return (eta - 1) * log_determinant_spd(y) - lkj_log_volume(eta, rows(y));
}

real lkj_corr_cholesky_lpdf(matrix factor, real eta) {
  cholesky_factor_cov_check(factor);
  real total = -lkj_log_volume(eta, rows(factor));
  for (k in 2:rows(factor)) total += (rows(factor) - k + 2 * eta - 2) * log(factor[k, k]);
  return total;
}
