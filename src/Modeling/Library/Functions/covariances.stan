// Covariance functions of Gaussian processes. Covariances.cs gives each stationary one its forms, from its definition here in terms of
// squared distances. Between points that are data, those distances and their roots are computed once.

matrix squared_distances(array[] real x1, array[] real x2) {
  for (x in x1) require_number("each point", x);
  for (x in x2) require_number("each point", x);
  matrix[size(x1), size(x2)] squared;
  for (j in 1:size(x2)) {
    for (i in 1:size(x1)) squared[i, j] = square(x1[i] - x2[j]);
  }
  return squared;
}

void require_points(array[] vector points) {
  for (point in points) {
    for (x in point) require_number("each coordinate", x);
  }
}

matrix squared_distances(array[] vector x1, array[] vector x2) {
  require_points(x1);
  require_points(x2);
  matrix[size(x1), size(x2)] squared;
  for (j in 1:size(x2)) {
    for (i in 1:size(x1)) squared[i, j] = squared_distance(x1[i], x2[j]);
  }
  return squared;
}

// The points in units of a length scale for each dimension.
array[] vector rescaled_points(array[] vector points, array[] real length_scales) {
  for (scale in length_scales) require_positive_finite("each length scale", scale);
  array[size(points)] vector[size(length_scales)] result;
  for (i in 1:size(points)) {
    require_size("the length scales", size(length_scales), rows(points[i]));
    result[i] = points[i] ./ to_vector(length_scales);
  }
  return result;
}

void require_kernel(real sigma, real length_scale) {
  require_positive("the magnitude", sigma);
  require_positive("the length scale", length_scale);
}

matrix exp_quad_kernel(matrix squared, real sigma, real length_scale) {
  require_kernel(sigma, length_scale);
  return square(sigma) * exp(squared * (-0.5 / square(length_scale)));
}

matrix exponential_kernel(matrix squared, real sigma, real length_scale) {
  require_kernel(sigma, length_scale);
  return square(sigma) * exp(sqrt(squared) * (-1 / length_scale));
}

real matern32_correlation(real r) { return (1 + r) * exp(-r); }
real matern52_correlation(real r) { return (1 + r + r * r * (1.0 / 3)) * exp(-r); }

matrix matern32_kernel(matrix squared, real sigma, real length_scale) {
  require_kernel(sigma, length_scale);
  return square(sigma) * matern32_correlation(sqrt(squared) * (sqrt(3) / length_scale));
}

matrix matern52_kernel(matrix squared, real sigma, real length_scale) {
  require_kernel(sigma, length_scale);
  return square(sigma) * matern52_correlation(sqrt(squared) * (sqrt(5) / length_scale));
}

matrix periodic_kernel(matrix squared, real sigma, real length_scale, real period) {
  require_kernel(sigma, length_scale);
  require_positive("the period", period);
  return square(sigma) * exp(square(sin(sqrt(squared) * (pi() / period))) * (-2 / square(length_scale)));
}

real kernel_bias(real sigma) {
  require_nonnegative("the bias", sigma);
  require_finite("the bias", sigma);
  return square(sigma);
}

matrix gp_dot_prod_cov(array[] real x1, array[] real x2, real sigma) {
  for (x in x1) require_finite("each point", x);
  for (x in x2) require_finite("each point", x);
  return kernel_bias(sigma) + to_vector(x1) * to_row_vector(x2);
}

matrix gp_dot_prod_cov(array[] vector x1, array[] vector x2, real sigma) {
  require_points(x1);
  require_points(x2);
  matrix[size(x1), size(x2)] products;
  for (j in 1:size(x2)) {
    for (i in 1:size(x1)) products[i, j] = dot_product(x1[i], x2[j]);
  }
  return kernel_bias(sigma) + products;
}

matrix gp_dot_prod_cov(array[] real x, real sigma) { return gp_dot_prod_cov(x, x, sigma); }
matrix gp_dot_prod_cov(array[] vector x, real sigma) { return gp_dot_prod_cov(x, x, sigma); }
