// Covariance functions of Gaussian processes.

// σ² exp(−d² / 2ℓ²) of the squared distances d².
matrix exp_quad(matrix squared, real sigma, real length_scale) {
  require_positive("the magnitude", sigma);
  require_positive("the length scale", length_scale);
  return square(sigma) * exp(squared * (-0.5 / square(length_scale)));
}

matrix gp_exp_quad_cov(array[] real x1, array[] real x2, real sigma, real length_scale) {
  matrix[size(x1), size(x2)] squared;
  for (j in 1:size(x2)) {
    for (i in 1:size(x1)) squared[i, j] = square(x1[i] - x2[j]);
  }
  return exp_quad(squared, sigma, length_scale);
}

matrix gp_exp_quad_cov(array[] vector x1, array[] vector x2, real sigma, real length_scale) {
  matrix[size(x1), size(x2)] squared;
  for (j in 1:size(x2)) {
    for (i in 1:size(x1)) squared[i, j] = squared_distance(x1[i], x2[j]);
  }
  return exp_quad(squared, sigma, length_scale);
}

matrix gp_exp_quad_cov(array[] real x, real sigma, real length_scale) { return gp_exp_quad_cov(x, x, sigma, length_scale); }
matrix gp_exp_quad_cov(array[] vector x, real sigma, real length_scale) { return gp_exp_quad_cov(x, x, sigma, length_scale); }
