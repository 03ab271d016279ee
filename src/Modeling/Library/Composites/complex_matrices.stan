// Products, division and decompositions of complex matrices. Gradients pass through the iterations, as they do in Stan.

complex prod(array[] complex z) {
  complex product = 1;
  for (each in z) product *= each;
  return product;
}

complex prod(complex_vector z) { return prod(to_array_1d(z)); }
complex prod(complex_row_vector z) { return prod(to_array_1d(z)); }
complex prod(complex_matrix z) { return prod(to_array_1d(z)); }

// The real system of twice the size.
complex_matrix mdivide_right(complex_matrix b, complex_matrix a) {
  int n = cols(a);
  if (rows(a) != n) fatal_error("the matrix must be square, but is ", rows(a), " by ", n);
  if (cols(b) != n) fatal_error("the columns on the left must match the rows on the right, but they are ", cols(b), " and ", n);
  matrix[rows(b), 2 * n] x = append_col(get_real(b), get_imag(b))
                             / append_row(append_col(get_real(a), get_imag(a)), append_col(-get_imag(a), get_real(a)));
  return to_complex(x[:, 1:n], x[:, n + 1:2 * n]);
}

complex_row_vector mdivide_right(complex_row_vector b, complex_matrix a) { return mdivide_right(to_matrix(b), a)[1]; }

real squared_length(complex_vector z) { return dot_self(get_real(z)) + dot_self(get_imag(z)); }

// What brings the largest element near 1, so that squares neither overflow nor vanish.
real scale_of(complex_matrix a) {
  real largest = 0;
  for (z in a) {
    if (!(abs(z) < positive_infinity())) reject("the matrix must be finite, but holds ", get_real(z), " + ", get_imag(z), "i");
    largest = fmax(largest, with_derivatives(abs(z)));
  }
  return largest == 0 ? 1 : largest;
}

// The eigenvalue of a 2 by 2 matrix that is nearer to its last element.
complex wilkinson_shift(complex a, complex product, complex d) {
  complex half = (a - d) / 2;
  complex root = sqrt(half * half + product);
  complex gap = half + (get_real(conj(half) * root) < 0 ? -1 : 1) * root;
  return gap == 0 ? d : d - product / gap;
}

// Shifted QR. Each sweep applies the shift's rotation (as column 0), then rotates whatever lies below the subdiagonal to zero.
tuple(complex_matrix, complex_matrix) complex_schur_decompose(complex_matrix a) {
  int n = rows(a);
  if (cols(a) != n) fatal_error("the matrix must be square, but is ", n, " by ", cols(a));
  real scale = scale_of(a);
  complex_matrix[n, n] t = a / scale;
  complex_matrix[n, n] u = diag_matrix(rep_vector(1, n));
  int first = 0;
  int last = n;
  int sweeps = 0;
  complex shift = 0;
  while (last > 1) {
    for (j in 0:n - 2) {
      for (up in 0:n - j - 2) {
        int i = n - up;
        int from = j == 0 ? i - 1 : j;
        if ((j > 0 || i == first + 1) && t[i, from] != 0) {
          complex top = t[i - 1, from] - (j == 0) * shift;
          real length = hypot(abs(top), abs(t[i, from]));
          complex c = top / length;
          complex s = t[i, from] / length;
          for (k in 1:n) {
            (t[i - 1, k], t[i, k]) = (conj(c) * t[i - 1, k] + conj(s) * t[i, k], c * t[i, k] - s * t[i - 1, k]);
          }
          for (k in 1:n) {
            (t[k, i - 1], t[k, i]) = (c * t[k, i - 1] + s * t[k, i], conj(c) * t[k, i] - conj(s) * t[k, i - 1]);
            (u[k, i - 1], u[k, i]) = (c * u[k, i - 1] + s * u[k, i], conj(c) * u[k, i] - conj(s) * u[k, i - 1]);
          }
          if (j > 0) t[i, j] = 0;
        }
      }
    }
    first = 1;
    for (i in 2:last) {
      if (abs(t[i, i - 1]) <= machine_precision() * (abs(t[i, i]) + abs(t[i - 1, i - 1]) + machine_precision())) t[i, i - 1] = 0;
    }
    while (last > 1 && t[last, last - 1] == 0) {
      last -= 1;
      sweeps = 0;
    }
    for (i in 2:last) {
      if (t[i, i - 1] == 0) first = i;
    }
    sweeps += 1;
    if (sweeps > 300) reject("the decomposition did not converge");
    if (last > 1) {
      // Now and then an odd shift breaks a cycle.
      shift = wilkinson_shift(t[last - 1, last - 1], t[last - 1, last] * t[last, last - 1], t[last, last]);
      if (sweeps % 10 == 0) shift += (0.6 + 0.4i) * abs(t[last, last - 1]);
    }
  }
  return (u, t * scale);
}

complex_matrix complex_schur_decompose_u(complex_matrix a) { return complex_schur_decompose(a).1; }
complex_matrix complex_schur_decompose_t(complex_matrix a) { return complex_schur_decompose(a).2; }

// By falling real part; of a conjugate pair, the one above the axis first.
array[] int eigenvalue_order(complex_vector values) { return sort_indices_desc(get_real(values) + 1e-7 * get_imag(values)); }

// An eigenvalue of a real matrix that is its own nearest conjugate is real, but for rounding.
complex_vector paired(complex_vector values) {
  complex_vector[rows(values)] result = values;
  for (i in 1:rows(values)) {
    if (min(abs(values - conj(values[i]))) == abs(values[i] - conj(values[i]))) result[i] = get_real(values[i]);
  }
  return result;
}

// Of length 1, with the largest element real and positive.
complex_vector standard_direction(complex_vector z) {
  int largest = 1;
  for (i in 2:rows(z)) {
    if (norm(z[i]) > 1.000001 * norm(z[largest])) largest = i;
  }
  complex_vector[rows(z)] scaled = z / z[largest];
  return scaled / sqrt(squared_length(scaled));
}

tuple(complex_matrix, complex_vector) eigendecompose(complex_matrix a) {
  int n = rows(a);
  tuple(complex_matrix[n, n], complex_matrix[n, n]) schur = complex_schur_decompose(a);
  array[n] int order = eigenvalue_order(diagonal(schur.2));
  real least = machine_precision() * scale_of(a);
  complex_matrix[n, n] vectors;
  for (j in 1:n) {
    int k = order[j];
    complex_vector[n] x = rep_vector(0, n);
    x[k] = 1;
    for (up in 1:k - 1) {
      complex gap = schur.2[k, k] - schur.2[k - up, k - up];
      x[k - up] = (schur.2[k - up] * x) / (abs(gap) < least ? least : gap);
    }
    vectors[:, j] = standard_direction(schur.1 * x);
  }
  return (vectors, diagonal(schur.2)[order]);
}

tuple(complex_matrix, complex_vector) eigendecompose(matrix a) {
  tuple(complex_matrix[rows(a), rows(a)], complex_vector[rows(a)]) both = eigendecompose(to_complex(a, 0));
  return (both.1, paired(both.2));
}

complex_vector eigenvalues(complex_matrix a) {
  complex_vector[rows(a)] values = diagonal(complex_schur_decompose(a).2);
  return values[eigenvalue_order(values)];
}

complex_vector eigenvalues(matrix a) { return paired(eigenvalues(to_complex(a, 0))); }
complex_matrix eigenvectors(complex_matrix a) { return eigendecompose(a).1; }

// As in Stan, the lower triangle is read as that of a Hermitian matrix.
tuple(complex_matrix, complex_vector) eigendecompose_sym(complex_matrix a) {
  int n = rows(a);
  if (cols(a) != n) fatal_error("the matrix must be square, but is ", n, " by ", cols(a));
  complex_matrix[n, n] whole = a;
  for (j in 1:n) {
    whole[j, j] = get_real(a[j, j]);
    for (i in j + 1:n) {
      if (!(fmin(abs(a[j, i] - a[i, j]), abs(a[j, i] - conj(a[i, j]))) <= 1e-8)) reject("the matrix must be symmetric or Hermitian");
      whole[j, i] = conj(a[i, j]);
    }
  }
  tuple(complex_matrix[n, n], complex_matrix[n, n]) schur = complex_schur_decompose(whole);
  vector[n] values = get_real(diagonal(schur.2));
  array[n] int order = sort_indices_asc(values);
  for (j in 1:n) whole[:, j] = standard_direction(schur.1[:, order[j]]);
  return (whole, values[order]);
}

complex_vector eigenvalues_sym(complex_matrix a) { return eigendecompose_sym(a).2; }
complex_matrix eigenvectors_sym(complex_matrix a) { return eigendecompose_sym(a).1; }

// One-sided Jacobi: the columns of the tall one of a and its adjoint are rotated in pairs until they are orthogonal.
tuple(complex_matrix, vector, complex_matrix) svd(complex_matrix a) {
  int m = max(rows(a), cols(a));
  int n = min(rows(a), cols(a));
  real scale = scale_of(a);
  complex_matrix[m, n] w = (rows(a) < cols(a) ? conj(a') : a) / scale;
  complex_matrix[n, n] v = diag_matrix(rep_vector(1, n));
  real negligible = square(square(machine_precision()));
  int sweeps = 0;
  int settled = 0;
  while (!settled) {
    settled = 1;
    sweeps += 1;
    if (sweeps > 100) reject("the decomposition did not converge");
    for (q in 2:n) {
      for (p in 1:q - 1) {
        real left = squared_length(w[:, p]);
        real right = squared_length(w[:, q]);
        complex inner = conj(w[:, p])' * w[:, q];
        if (fmin(left, right) > negligible && abs(inner) > m * machine_precision() * sqrt(left * right)) {
          complex t = (right < left ? -2 : 2) * inner / (abs(right - left) + sqrt(square(right - left) + 4 * norm(inner)));
          real c = inv_sqrt(1 + norm(t));
          for (k in 1:m) (w[k, p], w[k, q]) = (c * (w[k, p] - conj(t) * w[k, q]), c * (t * w[k, p] + w[k, q]));
          for (k in 1:n) (v[k, p], v[k, q]) = (c * (v[k, p] - conj(t) * v[k, q]), c * (t * v[k, p] + v[k, q]));
          settled = 0;
        }
      }
    }
  }
  vector[n] values;
  for (j in 1:n) values[j] = sqrt(squared_length(w[:, j]));
  array[n] int order = sort_indices_desc(values);
  complex_matrix[m, n] u = rep_matrix(0, m, n);
  for (j in 1:n) {
    complex_vector[m] x = w[:, order[j]];
    if (square(values[order[j]]) <= 2 * negligible) {
      // A null direction is the axis that the earlier columns cover least, less what they cover.
      int axis = sort_indices_asc(rows_dot_self(abs(u)))[1];
      x = -u * conj(u[axis])';
      x[axis] += 1;
    }
    u[:, j] = x / sqrt(squared_length(x));
  }
  if (rows(a) < cols(a)) return (v[:, order], scale * values[order], u);
  return (u, scale * values[order], v[:, order]);
}

complex_matrix svd_U(complex_matrix a) { return svd(a).1; }
vector singular_values(complex_matrix a) { return svd(a).2; }
complex_matrix svd_V(complex_matrix a) { return svd(a).3; }
