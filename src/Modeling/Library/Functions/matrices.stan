// Matrix algebra, in terms of products, the Cholesky factor and solves.

matrix identity_matrix(int n) { return diag_matrix(rep_vector(1, n)); }
real trace(matrix a) { return sum(diagonal(a)); }
matrix crossprod(matrix a) { return a' * a; }
matrix tcrossprod(matrix a) { return a * a'; }

matrix add_diag(matrix a, vector d) {
  require_size("the diagonal", rows(d), min(rows(a), cols(a)));
  matrix[rows(a), cols(a)] result = a;
  for (i in 1:rows(d)) result[i, i] += d[i];
  return result;
}

matrix add_diag(matrix a, row_vector d) { return add_diag(a, d'); }
matrix add_diag(matrix a, real d) { return add_diag(a, rep_vector(d, min(rows(a), cols(a)))); }

matrix multiply_lower_tri_self_transpose(matrix a) {
  matrix[rows(a), cols(a)] triangle;
  for (j in 1:cols(a)) {
    for (i in 1:rows(a)) triangle[i, j] = select(i >= j, a[i, j], 0.0);
  }
  return tcrossprod(triangle);
}

real quad_form(matrix a, vector b) { return dot_product(b, a * b); }
matrix quad_form(matrix a, matrix b) { return b' * a * b; }
matrix quad_form_diag(matrix a, vector d) { return diag_pre_multiply(d, diag_post_multiply(a, d)); }
matrix quad_form_diag(matrix a, row_vector d) { return quad_form_diag(a, d'); }

vector rows_dot_product(matrix a, matrix b) { return (a .* b) * rep_vector(1, cols(a)); }
row_vector columns_dot_product(matrix a, matrix b) { return rep_row_vector(1, rows(a)) * (a .* b); }
vector rows_dot_product(vector a, vector b) { return a .* b; }
vector rows_dot_product(row_vector a, row_vector b) { return [dot_product(a, b)]'; }
row_vector columns_dot_product(vector a, vector b) { return [dot_product(a, b)]; }
row_vector columns_dot_product(row_vector a, row_vector b) { return a .* b; }
vector rows_dot_self(matrix a) { return rows_dot_product(a, a); }
vector rows_dot_self(vector a) { return rows_dot_product(a, a); }
vector rows_dot_self(row_vector a) { return rows_dot_product(a, a); }
row_vector columns_dot_self(matrix a) { return columns_dot_product(a, a); }
row_vector columns_dot_self(vector a) { return columns_dot_product(a, a); }
row_vector columns_dot_self(row_vector a) { return columns_dot_product(a, a); }

row_vector mdivide_right(row_vector b, matrix a) { return mdivide_left(a', b')'; }
matrix mdivide_right(matrix b, matrix a) { return mdivide_left(a', b')'; }
matrix inverse(matrix a) { return mdivide_left(a, identity_matrix(rows(a))); }
matrix inverse_spd(matrix a) { return crossprod(mdivide_left_tri_low(cholesky_decompose(a), identity_matrix(rows(a)))); }
real log_determinant(matrix a) { return log_determinant_and_sign(a)[1]; }
real log_determinant_spd(matrix a) { return 2 * sum(log(diagonal(cholesky_decompose(a)))); }

real determinant(matrix a) {
  vector[2] parts = log_determinant_and_sign(a);
  return with_derivatives(parts[2]) * exp(parts[1]);
}

matrix symmetrize_from_lower_tri(matrix a) {
  require_size("each row", cols(a), rows(a));
  matrix[rows(a), rows(a)] result;
  for (j in 1:rows(a)) {
    for (i in 1:rows(a)) result[i, j] = a[max(i, j), min(i, j)];
  }
  return result;
}

real quad_form_sym(matrix a, vector b) {
  require_symmetric("the first argument", a);
  return quad_form(a, b);
}

matrix quad_form_sym(matrix a, matrix b) {
  require_symmetric("the first argument", a);
  matrix[cols(b), cols(b)] product = quad_form(a, b);
  return 0.5 * (product + product');
}

real trace_dot(matrix a, matrix b) { return sum(a .* b'); }
real trace_quad_form(matrix a, vector b) { return quad_form(a, b); }
real trace_quad_form(matrix a, matrix b) { return sum(b .* (a * b)); }
real trace_gen_quad_form(matrix d, matrix a, matrix b) { return sum((b * d') .* (a * b)); }

// Solves with the transpose of a lower triangle, which is itself one when its rows and columns are taken backwards.
matrix transposed_triangle_solve(matrix a, matrix b) {
  array[rows(a)] int back = reverse(linspaced_int_array(rows(a), 1, max(rows(a), 1)));
  require_size("each row", cols(a), rows(a));
  require_size("the other argument", rows(b), rows(a));
  return mdivide_left_tri_low(a'[back, back], b[back])[back];
}

matrix mdivide_right_tri_low(matrix b, matrix a) { return transposed_triangle_solve(a, b')'; }
row_vector mdivide_right_tri_low(row_vector b, matrix a) { return mdivide_right_tri_low(to_matrix(b), a)[1]; }

matrix mdivide_left_spd(matrix a, matrix b) {
  matrix[rows(a), cols(a)] factor = cholesky_decompose(a);
  return transposed_triangle_solve(factor, mdivide_left_tri_low(factor, b));
}

vector mdivide_left_spd(matrix a, vector b) { return mdivide_left_spd(a, to_matrix(b))[:, 1]; }
matrix mdivide_right_spd(matrix b, matrix a) { return mdivide_left_spd(a, b')'; }
row_vector mdivide_right_spd(row_vector b, matrix a) { return mdivide_left_spd(a, b')'; }

matrix chol2inv(matrix factor) {
  require_lower_triangular("the argument", factor);
  return crossprod(mdivide_left_tri_low(factor, identity_matrix(rows(factor))));
}

// The terms in `change` are zero. They carry the derivative at constant rank (Golub and Pereyra, 1973), which that of the singular
// vectors would not give where singular values are equal.
matrix generalized_inverse(matrix a) {
  matrix[rows(a), cols(a)] fixed = detached(a);
  matrix[cols(a), rows(a)] g = pseudoinverse(fixed);
  matrix[cols(a), rows(a)] change = (a - fixed)';
  return g - (g * change') * g + tcrossprod(g) * (change - (change * fixed) * g) + ((change - (g * fixed) * change) * g') * g;
}

// Singular values that are within rounding of zero count as zero.
matrix from_inverted_values(matrix u, vector values, matrix v) {
  real least = machine_precision() * max(rows(u), rows(v)) * max(values);
  vector[rows(values)] inverted;
  for (k in 1:rows(values)) inverted[k] = select(values[k] > least, 1 / values[k], 0.0);
  return diag_post_multiply(v, inverted) * u';
}

matrix matrix_power(matrix a, int n) {
  require_size("each row", cols(a), rows(a));
  require_nonnegative("the power", n);
  for (x in a) require_finite("each element", x);
  matrix[rows(a), rows(a)] result = identity_matrix(rows(a));
  matrix[rows(a), rows(a)] power = a;
  int left = n;
  while (left > 0) {
    if (left % 2 == 1) result = result * power;
    left = left %/% 2;
    if (left > 0) power = power * power;
  }
  return result;
}

matrix matrix_exp_multiply(matrix a, matrix b) { return matrix_exp(a) * b; }
matrix scale_matrix_exp_multiply(real t, matrix a, matrix b) { return matrix_exp(t * a) * b; }
