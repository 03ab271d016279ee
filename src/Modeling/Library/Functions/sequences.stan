// Summaries of containers, and simple ones to start from.

real mean(array[] real elements) {
  require_nonempty("the argument", size(elements));
  return sum(elements) / size(elements);
}

real variance(array[] real elements) {
  real centre = mean(elements);
  real total = 0;
  for (x in elements) total += square(x - centre);
  return total / max(size(elements) - 1, 1);
}

real sd(array[] real elements) { return size(elements) == 1 ? 0 : sqrt(variance(elements)); }

real prod(array[] real elements) {
  real product = 1;
  for (x in elements) product *= x;
  return product;
}

int prod(array[] int elements) {
  int product = 1;
  for (x in elements) product *= x;
  return product;
}

real max(array[] real elements) {
  real top = negative_infinity();
  for (x in elements) top = select(x > top || is_nan(x), x, top);
  return top;
}

real min(array[] real elements) {
  real bottom = positive_infinity();
  for (x in elements) bottom = select(x < bottom || is_nan(x), x, bottom);
  return bottom;
}

int max(array[] int elements) {
  require_nonempty("an array of integers", size(elements));
  int top = elements[1];
  for (x in elements) top = max(top, x);
  return top;
}

int min(array[] int elements) {
  require_nonempty("an array of integers", size(elements));
  int bottom = elements[1];
  for (x in elements) bottom = min(bottom, x);
  return bottom;
}

real norm1(array[] real elements) { return sum(abs(elements)); }
real norm2(array[] real elements) { return sqrt(dot_self(elements)); }
real squared_distance(vector x, vector y) { return dot_self(x - y); }
real squared_distance(vector x, row_vector y) { return dot_self(x - y'); }
real squared_distance(row_vector x, vector y) { return dot_self(x' - y); }
real squared_distance(row_vector x, row_vector y) { return dot_self(x - y); }
real squared_distance(real x, real y) { return square(x - y); }
real distance(vector x, vector y) { return sqrt(squared_distance(x, y)); }
real distance(vector x, row_vector y) { return sqrt(squared_distance(x, y)); }
real distance(row_vector x, vector y) { return sqrt(squared_distance(x, y)); }
real distance(row_vector x, row_vector y) { return sqrt(squared_distance(x, y)); }

array[] real cumulative_sum(array[] real sequence) {
  array[size(sequence)] real sums;
  real total = 0;
  for (i in 1:size(sequence)) {
    total += sequence[i];
    sums[i] = total;
  }
  return sums;
}

array[] int cumulative_sum(array[] int sequence) { return to_int(to_array_1d(cumulative_sum(to_vector(sequence)))); }

vector zeros_vector(int n) { return rep_vector(0, n); }
vector ones_vector(int n) { return rep_vector(1, n); }
row_vector zeros_row_vector(int n) { return rep_row_vector(0, n); }
row_vector ones_row_vector(int n) { return rep_row_vector(1, n); }
array[] real zeros_array(int n) { return rep_array(0.0, n); }
array[] real ones_array(int n) { return rep_array(1.0, n); }
array[] int zeros_int_array(int n) { return rep_array(0, n); }
array[] int ones_int_array(int n) { return rep_array(1, n); }

vector uniform_simplex(int n) {
  require_positive("the size", n);
  return rep_vector(inv(n), n);
}

array[] int one_hot_int_array(int n, int k) {
  require_positive("the size", n);
  require_between("the index", k, 1, n);
  array[n] int result = zeros_int_array(n);
  result[k] = 1;
  return result;
}

array[] real one_hot_array(int n, int k) { return one_hot_int_array(n, k); }
vector one_hot_vector(int n, int k) { return to_vector(one_hot_array(n, k)); }
row_vector one_hot_row_vector(int n, int k) { return to_row_vector(one_hot_array(n, k)); }

void require_interval(int n, real low, real high) {
  require_nonnegative("the size", n);
  require_finite("the lower end", low);
  require_finite("the upper end", high);
  if (high < low) reject("the upper end must not be below the lower end, but they are ", high, " and ", low);
}

// The last element is the upper end exactly, even if it is the only one.
array[] real linspaced_array(int n, real low, real high) {
  require_interval(n, low, high);
  array[n] real result;
  for (i in 1:n) result[i] = select(i == n, high, low + (i - 1) * ((high - low) / max(n - 1, 1)));
  return result;
}

vector linspaced_vector(int n, real low, real high) { return to_vector(linspaced_array(n, low, high)); }
row_vector linspaced_row_vector(int n, real low, real high) { return to_row_vector(linspaced_array(n, low, high)); }

// Equal whole steps or, if there are too few integers for that, equal runs of each. Either may stop short of the upper end.
array[] int linspaced_int_array(int n, int low, int high) {
  require_interval(n, low, high);
  real span = 1.0 * high - low;
  real stride = fmax(floor(span / max(n - 1, 1)), 1);
  real run = ceil(n / (span + 1));
  array[n] int result;
  for (i in 1:n) result[i] = n == 1 ? high : truncate(low + floor((i - 1) / run) * stride);
  return result;
}
