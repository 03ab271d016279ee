// Matrices in compressed row storage: the entries w, row by row, their columns v, and the place u where each row starts.

int count_nonzero(matrix a) {
  int count = 0;
  for (x in a) count += x != 0;
  return count;
}

// The place of each entry that is not zero, counted along the rows.
array[] int nonzero_places(matrix a) {
  array[count_nonzero(a)] int places;
  int k = 0;
  for (i in 1:rows(a)) {
    for (j in 1:cols(a)) {
      if (a[i, j] != 0) {
        k += 1;
        places[k] = (i - 1) * cols(a) + j;
      }
    }
  }
  return places;
}

int column_of_place(int place, int columns) { return (place - 1) % columns + 1; }

vector csr_extract_w(matrix a) { return to_vector(a')[nonzero_places(a)]; }
array[] int csr_extract_v(matrix a) { return column_of_place(nonzero_places(a), cols(a)); }

array[] int csr_extract_u(matrix a) {
  array[rows(a) + 1] int u;
  u[1] = 1;
  for (i in 1:rows(a)) u[i + 1] = u[i] + count_nonzero(a[i:i]);
  return u;
}

// The product's routine relies on these checks to stay within its operands.
void require_csr(int m, int n, int count, array[] int v, array[] int u) {
  require_size("the column indices", size(v), count);
  require_size("the row starts", size(u), m + 1);
  if (u[1] < 1) fatal_error("the first row must start at 1 or later, but starts at ", u[1]);
  for (i in 1:m) {
    if (u[i + 1] < u[i]) fatal_error("the row starts must not decrease, but element ", i + 1, " is ", u[i + 1], " after ", u[i]);
  }
  if (u[m + 1] != count + 1) fatal_error("the last row start must be ", count + 1, ", one past the entries, but is ", u[m + 1]);
  for (column in v) {
    if (column < 1 || column > n) fatal_error("the column index ", column, " is out of range; there are ", n, " columns");
  }
}

vector csr_matrix_times_vector(int m, int n, vector w, array[] int v, array[] int u, vector b) {
  require_size("the vector", rows(b), n);
  require_csr(m, n, rows(w), v, u);
  return sparse_product(w, v, u, b);
}

matrix csr_to_dense_matrix(int m, int n, vector w, array[] int v, array[] int u) {
  require_csr(m, n, rows(w), v, u);
  matrix[m, n] dense = rep_matrix(0, m, n);
  for (i in 1:m) {
    for (k in u[i]:(u[i + 1] - 1)) dense[i, v[k]] = w[k];
  }
  return dense;
}
