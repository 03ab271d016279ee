// Argument checks. One that depends only on data is made once, and one that a loop does not change is made outside it.

void require_number(string what, real x) {
  if (is_nan(x)) reject(what, " must be a number, but is ", x);
}

void require_finite(string what, real x) {
  if (!(abs(x) < positive_infinity())) reject(what, " must be finite, but is ", x);
}

void require_positive(string what, real x) {
  if (!(x > 0)) reject(what, " must be positive, but is ", x);
}

void require_positive_finite(string what, real x) {
  if (!(x > 0 && x < positive_infinity())) reject(what, " must be positive and finite, but is ", x);
}

void require_nonnegative(string what, real x) {
  if (!(x >= 0)) reject(what, " must not be negative, but is ", x);
}

void require_between(string what, real x, real low, real high) {
  if (!(x >= low && x <= high)) reject(what, " must be between ", low, " and ", high, ", but is ", x);
}

void require_probability(string what, real x) {
  require_between(what, x, 0, 1);
}

void require_size(string what, int actual, int expected) {
  if (actual != expected) fatal_error(what, " must have size ", expected, ", but has size ", actual);
}

void require_nonempty(string what, int actual) {
  if (actual == 0) fatal_error(what, " must not be empty");
}

// Stan's tolerance for the constraints that are equalities.
int is_close(real x, real y) {
  return abs(x - y) <= 1e-8;
}

void require_simplex(string what, vector x) {
  for (k in 1:rows(x)) {
    if (!(x[k] >= 0)) reject(what, " must be a simplex, but element ", k, " is ", x[k]);
  }
  real total = sum(x);
  if (!is_close(total, 1)) reject(what, " must be a simplex, but its sum differs from 1 by ", total - 1);
}

void require_symmetric(string what, matrix x) {
  require_size("each row", cols(x), rows(x));
  for (j in 1:cols(x)) {
    for (i in 1:rows(x)) {
      if (!is_close(x[i, j], x[j, i])) {
        reject(what, " must be symmetric, but [", i, ",", j, "] is ", x[i, j], " and [", j, ",", i, "] is ", x[j, i]);
      }
    }
  }
}

void require_lower_triangular(string what, matrix x) {
  for (j in 1:cols(x)) {
    for (i in 1:min(j - 1, rows(x))) {
      if (x[i, j] != 0) reject(what, " must be lower triangular, but [", i, ",", j, "] is ", x[i, j]);
    }
  }
}
