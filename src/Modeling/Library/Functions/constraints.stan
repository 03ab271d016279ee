// The transforms of constrained types, as the Stan reference manual defines them; simplexes are by stick-breaking, as in Stan 2.32.
//
// T_from_free takes the free coordinates and the value's sizes, and adds the log Jacobian to the target. T_to_free is its inverse,
// given the number of coordinates. T_check rejects a value that is not of the type. T_value is T_from_free with a last
// argument that says whether to add the Jacobian; the functions that programs call by name are made from it.

real bounded_value(real x, real low, real high, int adds) {
  if (high == positive_infinity()) {
    if (low == negative_infinity()) return x;
    if (adds) target += x;
    return low + exp(x);
  }
  if (low == negative_infinity()) {
    if (adds) target += x;
    return high - exp(x);
  }
  if (!(low < high)) reject("the lower bound must be below the upper bound, but they are ", low, " and ", high);
  // log p(1 − p), with p = inv_logit(x), from the exponential that p needs anyway.
  real small = raw_exp(-raw_abs(x));
  if (adds) target += log(high - low) + with_derivatives(-raw_abs(x) - 2 * raw_log1p(small), x, 1 - 2 * inv_logit(x));
  return low + (high - low) * inv_logit(x);
}

real bounded_from_free(real x, real low, real high) { return bounded_value(x, low, high, 1); }

real bounded_to_free(real y, real low, real high) {
  if (high == positive_infinity()) return low == negative_infinity() ? y : log(y - low);
  return low == negative_infinity() ? log(high - y) : log((y - low) / (high - y));
}

real affine_value(real x, real shift, real scale, int adds) {
  require_finite("the offset", shift);
  require_positive_finite("the multiplier", scale);
  if (adds) target += log(scale);
  return shift + scale * x;
}

real affine_from_free(real x, real shift, real scale) { return affine_value(x, shift, scale, 1); }
real affine_to_free(real y, real shift, real scale) { return (y - shift) / scale; }

vector ordered_value(vector x, int n, int adds) {
  vector[n] steps;
  for (k in 1:n) {
    if (adds && k > 1) target += x[k];
    steps[k] = k > 1 ? exp(x[k]) : x[k];
  }
  return cumulative_sum(steps);
}

vector ordered_from_free(vector x, int n) { return ordered_value(x, n, 1); }

vector ordered_to_free(vector y, int n) {
  vector[n] x;
  for (k in 1:n) x[k] = k > 1 ? log(y[k] - y[k - 1]) : y[k];
  return x;
}

void ordered_check(vector y) {
  for (k in 2:rows(y)) {
    if (!(y[k] > y[k - 1])) reject("the elements must increase, but element ", k, " is ", y[k], " after ", y[k - 1]);
  }
}

vector positive_ordered_value(vector x, int n, int adds) {
  if (adds) target += x;
  return cumulative_sum(exp(x));
}

vector positive_ordered_from_free(vector x, int n) { return positive_ordered_value(x, n, 1); }
vector positive_ordered_to_free(vector y, int n) { return tail(ordered_to_free(append_row(0, y), n + 1), n); }

void positive_ordered_check(vector y) {
  if (rows(y) > 0) require_nonnegative("the first element", y[1]);
  ordered_check(y);
}

// The stick's length is kept as a logarithm, so small elements lose nothing to subtraction.
vector simplex_from_free(vector x, int n) {
  vector[n] log_y;
  real log_stick = 0;
  for (k in 1:(n - 1)) {
    real centred = x[k] - log(n - k);
    log_y[k] = log_stick + log_inv_logit(centred);
    log_stick += log1m_inv_logit(centred);
  }
  log_y[n] = log_stick;
  target += log_y;
  return exp(log_y);
}

vector simplex_to_free(vector y, int n) {
  vector[n] x;
  real rest = y[n + 1];
  for (back in 1:n) {
    x[n + 1 - back] = log(y[n + 1 - back] / rest * back);
    rest += y[n + 1 - back];
  }
  return x;
}

void simplex_check(vector y) { require_simplex("the value", y); }

matrix column_stochastic_matrix_from_free(vector x, int m, int n) {
  matrix[m, n] y;
  for (j in 1:n) y[:, j] = simplex_from_free(segment(x, (j - 1) * (m - 1) + 1, m - 1), m);
  return y;
}

vector column_stochastic_matrix_to_free(matrix y, int length) {
  matrix[rows(y) - 1, cols(y)] x;
  for (j in 1:cols(y)) x[:, j] = simplex_to_free(y[:, j], rows(y) - 1);
  return to_vector(x);
}

void column_stochastic_matrix_check(matrix y) {
  for (j in 1:cols(y)) require_simplex("each column", y[:, j]);
}

matrix row_stochastic_matrix_from_free(vector x, int m, int n) {
  return column_stochastic_matrix_from_free(to_vector(to_matrix(x, m, n - 1)'), n, m)';
}

vector row_stochastic_matrix_to_free(matrix y, int length) {
  return to_vector(to_matrix(column_stochastic_matrix_to_free(y', length), cols(y) - 1, rows(y))');
}

void row_stochastic_matrix_check(matrix y) {
  for (i in 1:rows(y)) require_simplex("each row", y[i]');
}

// Not a Jacobian: a standard normal on the coordinates makes the direction uniform and the length proper.
vector unit_vector_value(vector x, int n, int adds) {
  real squared = dot_self(x);
  require_positive_finite("the squared length of the free coordinates", squared);
  if (adds) target += -0.5 * squared;
  return x / sqrt(squared);
}

vector unit_vector_from_free(vector x, int n) { return unit_vector_value(x, n, 1); }
vector unit_vector_to_free(vector y, int n) { return y; }

void unit_vector_check(vector y) {
  if (!is_close(dot_self(y), 1)) reject("the value must be a unit vector, but its squared length differs from 1 by ", dot_self(y) - 1);
}

// The Helmert basis, which is orthonormal, so the Jacobian is constant.
vector sum_to_zero_vector_from_free(vector x, int n) {
  vector[n] y;
  real later = 0;
  for (back in 1:(n - 1)) {
    int k = n - back;
    real w = x[k] * inv_sqrt(k * (k + 1.0));
    y[k + 1] = later - k * w;
    later += w;
  }
  if (n > 0) y[1] = later;
  return y;
}

vector sum_to_zero_vector_to_free(vector y, int n) {
  vector[n] x;
  real earlier = 0;
  for (k in 1:n) {
    earlier += y[k];
    x[k] = (earlier - k * y[k + 1]) * inv_sqrt(k * (k + 1.0));
  }
  return x;
}

void sum_to_zero_vector_check(vector y) {
  if (!is_close(sum(y), 0)) reject("the elements must sum to zero, but sum to ", sum(y));
}

matrix sum_to_zero_matrix_from_free(vector x, int m, int n) {
  matrix[m, max(n - 1, 0)] half;
  matrix[m, n] y;
  for (j in 1:(n - 1)) half[:, j] = sum_to_zero_vector_from_free(segment(x, (j - 1) * (m - 1) + 1, max(m - 1, 0)), m);
  for (i in 1:m) y[i] = sum_to_zero_vector_from_free(half[i]', n)';
  return y;
}

vector sum_to_zero_matrix_to_free(matrix y, int length) {
  matrix[rows(y), max(cols(y) - 1, 0)] half;
  matrix[max(rows(y) - 1, 0), cols(half)] x;
  for (i in 1:rows(y)) half[i] = sum_to_zero_vector_to_free(y[i]', cols(x))';
  for (j in 1:cols(x)) x[:, j] = sum_to_zero_vector_to_free(half[:, j], rows(x));
  return to_vector(x);
}

void sum_to_zero_matrix_check(matrix y) {
  for (i in 1:rows(y)) sum_to_zero_vector_check(y[i]');
  for (j in 1:cols(y)) sum_to_zero_vector_check(y[:, j]);
}

// log(1 − tanh² x), which does not round to log 0.
real log_sech_squared(real x) { return 2 * (log2() - x - log1p_exp(-2 * x)); }

// The place of an element among those below the diagonal, listed row by row.
int position_by_rows(int i, int j) { return ((i - 1) * (i - 2)) %/% 2 + j; }

// Row by row, each tanh x takes its share of the length that the row has left.
matrix cholesky_factor_corr_value(vector x, int n, int columns, int adds) {
  matrix[n, n] factor = rep_matrix(0, n, n);
  for (i in 1:n) {
    real log_left = 0;
    for (j in 1:(i - 1)) {
      real free = x[position_by_rows(i, j)];
      factor[i, j] = tanh(free) * exp(0.5 * log_left);
      if (adds) target += log_sech_squared(free) + 0.5 * log_left;
      log_left += log_sech_squared(free);
    }
    factor[i, i] = exp(0.5 * log_left);
  }
  return factor;
}

matrix cholesky_factor_corr_from_free(vector x, int n, int columns) { return cholesky_factor_corr_value(x, n, columns, 1); }

// The inverse hyperbolic tangent of the partial correlation that an element of a correlation's Cholesky factor stands for.
real free_correlation(matrix factor, int i, int j) { return asinh(factor[i, j] / sqrt(dot_self(factor[i, (j + 1):i]))); }

vector cholesky_factor_corr_to_free(matrix factor, int length) {
  vector[length] x;
  for (i in 1:rows(factor)) {
    for (j in 1:(i - 1)) x[position_by_rows(i, j)] = free_correlation(factor, i, j);
  }
  return x;
}

void cholesky_factor_corr_check(matrix factor) {
  cholesky_factor_cov_check(factor);
  for (i in 1:rows(factor)) {
    real squared = dot_self(factor[i]);
    if (!is_close(squared, 1)) reject("each row must have length 1, but the square of row ", i, " differs from 1 by ", squared - 1);
  }
}

// The coordinates are those of the Cholesky factor, but listed column by column.
int position_by_columns(int n, int i, int j) { return ((j - 1) * (2 * n - j)) %/% 2 + i - j; }

matrix corr_matrix_value(vector x, int n, int columns, int adds) {
  vector[rows(x)] by_rows;
  for (i in 1:n) {
    for (j in 1:(i - 1)) by_rows[position_by_rows(i, j)] = x[position_by_columns(n, i, j)];
  }
  matrix[n, n] factor = cholesky_factor_corr_value(by_rows, n, n, adds);
  if (adds) for (i in 2:(n - 1)) target += (n - i) * log(factor[i, i]);
  matrix[n, n] y = tcrossprod(factor);
  for (i in 1:n) y[i, i] = 1;
  return y;
}

matrix corr_matrix_from_free(vector x, int n, int columns) { return corr_matrix_value(x, n, columns, 1); }

vector corr_matrix_to_free(matrix y, int length) {
  matrix[rows(y), rows(y)] factor = cholesky_decompose(y);
  vector[length] x;
  for (i in 1:rows(y)) {
    for (j in 1:(i - 1)) x[position_by_columns(rows(y), i, j)] = free_correlation(factor, i, j);
  }
  return x;
}

void corr_matrix_check(matrix y) {
  for (i in 1:rows(y)) {
    if (!is_close(y[i, i], 1)) reject("the diagonal must be 1, but element ", i, " differs by ", y[i, i] - 1);
  }
  cov_matrix_check(y);
}

// Row by row, with the logarithm of each diagonal element.
matrix cholesky_factor_cov_value(vector x, int m, int n, int adds) {
  matrix[m, n] factor = rep_matrix(0, m, n);
  int k = 0;
  for (i in 1:m) {
    for (j in 1:min(i, n)) {
      k += 1;
      if (adds && i == j) target += x[k];
      factor[i, j] = i == j ? exp(x[k]) : x[k];
    }
  }
  return factor;
}

matrix cholesky_factor_cov_from_free(vector x, int m, int n) { return cholesky_factor_cov_value(x, m, n, 1); }

vector cholesky_factor_cov_to_free(matrix factor, int length) {
  vector[length] x;
  int k = 0;
  for (i in 1:rows(factor)) {
    for (j in 1:min(i, cols(factor))) {
      k += 1;
      x[k] = i == j ? log(factor[i, j]) : factor[i, j];
    }
  }
  return x;
}

void cholesky_factor_cov_check(matrix factor) {
  if (cols(factor) > rows(factor)) reject("a Cholesky factor cannot have more columns than rows");
  require_lower_triangular("the value", factor);
  for (j in 1:cols(factor)) {
    if (!(factor[j, j] > 0)) reject("the diagonal must be positive, but element ", j, " is ", factor[j, j]);
  }
}

matrix cov_matrix_value(vector x, int n, int columns, int adds) {
  if (adds) for (i in 1:n) target += log2() + (n - i + 1) * x[(i * (i + 1)) %/% 2];
  return tcrossprod(cholesky_factor_cov_value(x, n, n, adds));
}

matrix cov_matrix_from_free(vector x, int n, int columns) { return cov_matrix_value(x, n, columns, 1); }
vector cov_matrix_to_free(matrix y, int length) { return cholesky_factor_cov_to_free(cholesky_decompose(y), length); }

void cov_matrix_check(matrix y) {
  require_symmetric("the value", y);
  matrix[rows(y), rows(y)] factor = cholesky_decompose(y);
}
