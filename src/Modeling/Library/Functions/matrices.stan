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
