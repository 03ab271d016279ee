// What the _constrain, _jacobian and _unconstrain functions need beyond constraints.stan, named as there. Transforms.cs gives them their
// forms. Free coordinates that a program holds as a matrix are listed here column by column.

real lower_bound_value(real x, real low, int adds) { return bounded_value(x, low, positive_infinity(), adds); }
real upper_bound_value(real x, real high, int adds) { return bounded_value(x, negative_infinity(), high, adds); }
real lower_upper_bound_value(real x, real low, real high, int adds) { return bounded_value(x, low, high, adds); }
real offset_multiplier_value(real x, real shift, real scale, int adds) { return affine_value(x, shift, scale, adds); }

real lower_bound_to_free(real y, real low) { return lower_upper_bound_to_free(y, low, positive_infinity()); }
real upper_bound_to_free(real y, real high) { return lower_upper_bound_to_free(y, negative_infinity(), high); }

real lower_upper_bound_to_free(real y, real low, real high) {
  require_between("the value", y, low, high);
  return bounded_to_free(y, low, high);
}

real offset_multiplier_to_free(real y, real shift, real scale) {
  require_finite("the offset", shift);
  require_positive_finite("the multiplier", scale);
  return affine_to_free(y, shift, scale);
}

vector sum_to_zero_vector_value(vector x, int n, int adds) { return sum_to_zero_vector_from_free(x, n); }
matrix sum_to_zero_matrix_value(vector x, int m, int n, int adds) { return sum_to_zero_matrix_from_free(x, m, n); }

// The softmax of a vector that sums to zero, as in Stan since 2.37. The basis of such vectors adds √n to the Jacobian.
vector softmax_simplex_value(vector x, int n, int adds) {
  vector[n] log_y = log_softmax(sum_to_zero_vector_from_free(x, n));
  if (adds) target += sum(log_y) + 0.5 * log(n);
  return exp(log_y);
}

// The basis is orthogonal to a constant, so the logarithms need no centring.
vector softmax_simplex_to_free(vector y, int n) { return sum_to_zero_vector_to_free(log(y), n); }
void softmax_simplex_check(vector y) { simplex_check(y); }

matrix stochastic_column_value(vector x, int m, int n, int adds) {
  matrix[m, n] y;
  for (j in 1:n) y[:, j] = softmax_simplex_value(segment(x, (j - 1) * (m - 1) + 1, m - 1), m, adds);
  return y;
}

vector stochastic_column_to_free(matrix y, int length) {
  matrix[max(rows(y) - 1, 0), cols(y)] x;
  for (j in 1:cols(y)) x[:, j] = softmax_simplex_to_free(y[:, j], rows(x));
  return to_vector(x);
}

void stochastic_column_check(matrix y) { column_stochastic_matrix_check(y); }

matrix stochastic_row_value(vector x, int m, int n, int adds) {
  return stochastic_column_value(to_vector(to_matrix(x, m, n - 1)'), n, m, adds)';
}

vector stochastic_row_to_free(matrix y, int length) {
  return to_vector(to_matrix(stochastic_column_to_free(y', length), max(cols(y) - 1, 0), rows(y))');
}

void stochastic_row_check(matrix y) { row_stochastic_matrix_check(y); }
