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

// Lognormal standard deviations and LKJ correlations. As in Stan, there is no Jacobian for taking the matrix apart.
real lkj_cov_lpdf(matrix y, vector mu, vector sigma, real eta) {
  cov_matrix_check(y);
  vector[rows(y)] scales = sqrt(diagonal(y));
  return lognormal_lpdf(scales, mu, sigma) + lkj_corr_lpdf(quad_form_diag(y, inv(scales)), eta);
}

// The partial correlations are independent, and each is 2 B − 1 for a symmetric beta B. Taken from B's log odds, neither it nor what
// it leaves of the row's length is rounded to an end of its range.
matrix lkj_corr_cholesky_rng(int n, real eta) {
  require_positive("the size", n);
  require_positive_finite("the shape", eta);
  matrix[n, n] factor = rep_matrix(0, n, n);
  for (i in 1:n) {
    real rest = 1;
    for (j in 1:(i - 1)) {
      real shape = eta + 0.5 * (n - 1 - j);
      real first = draw_log_gamma(shape);
      real angle = 0.5 * (first - draw_log_gamma(shape));
      factor[i, j] = rest * tanh(angle);
      rest /= cosh(angle);
    }
    factor[i, i] = rest;
  }
  return factor;
}

matrix lkj_corr_rng(int n, real eta) {
  require_positive("the size", n);
  matrix[n, n] y = tcrossprod(lkj_corr_cholesky_rng(n, eta));
  for (k in 1:n) y[k, k] = 1;
  return y;
}
