// The columns of y observe F' x with noise of covariance V. The state x starts as normal(m0, C0), and before each observation it
// becomes G x plus noise of covariance W. Kalman's filter integrates it out.

void dlm_covariance_check(string what, matrix x, int n) {
  require_size(what, rows(x), n);
  for (element in x) require_finite(what, element);
  require_symmetric(what, x);
  for (k in 1:n) require_nonnegative("each variance", x[k, k]);
}

real gaussian_dlm_obs_lpdf(matrix y, matrix F, matrix G, matrix V, matrix W, vector m0, matrix C0) {
  int n = rows(F);
  int r = rows(y);
  require_size("each row of the design matrix", cols(F), r);
  require_size("the transition matrix", rows(G), n);
  require_size("the initial mean", rows(m0), n);
  dlm_covariance_check("the observation covariance", V, r);
  dlm_covariance_check("the system covariance", W, n);
  dlm_covariance_check("the initial covariance", C0, n);
  for (x in y) require_finite("the variate", x);
  vector[n] m = m0;
  matrix[n, n] C = C0;
  real total = -r * log_sqrt_two_pi() * cols(y);
  for (t in 1:cols(y)) {
    vector[n] ahead = G * m;
    matrix[n, n] R = G * C * G' + W;
    matrix[r, n] shared = F' * R;
    matrix[r, r] Q = shared * F + V;
    matrix[r, r] factor = cholesky_decompose(0.5 * (Q + Q'));
    vector[r] surprise = mdivide_left_tri_low(factor, col(y, t) - F' * ahead);
    matrix[r, n] gain = mdivide_left_tri_low(factor, shared);
    total -= 0.5 * dot_self(surprise) + sum(log(diagonal(factor)));
    m = ahead + gain' * surprise;
    C = 0.5 * (R + R') - crossprod(gain);
  }
  return total;
}

real gaussian_dlm_obs_lpdf(matrix y, matrix F, matrix G, vector V, matrix W, vector m0, matrix C0) {
  return gaussian_dlm_obs_lpdf(y, F, G, diag_matrix(V), W, m0, C0);
}
