// Sorting, ranks and quantiles.

array[] int sort_indices_desc(array[] real x) { return sort_indices_asc(-to_vector(x)); }
array[] int sort_indices_desc(vector x) { return sort_indices_asc(-x); }
array[] int sort_indices_desc(row_vector x) { return sort_indices_asc(-x); }

array[] real sort_asc(array[] real sequence) {
  for (x in sequence) require_number("each element", x);
  return sequence[sort_indices_asc(sequence)];
}

array[] int sort_asc(array[] int x) { return x[sort_indices_asc(x)]; }
array[] real sort_desc(array[] real sequence) { return reverse(sort_asc(sequence)); }
array[] int sort_desc(array[] int x) { return reverse(sort_asc(x)); }

int rank(array[] real x, int s) {
  real chosen = x[s];
  int below = 0;
  for (each in x) below += each < chosen;
  return below;
}

int rank(vector x, int s) { return rank(to_array_1d(x), s); }
int rank(row_vector x, int s) { return rank(to_array_1d(x), s); }

// Linear between the order statistics, which is type 7 of Hyndman and Fan (1996).
real sorted_quantile(array[] real sorted, real p) {
  require_probability("the probability", p);
  if (size(sorted) == 0) return 0;
  real place = (size(sorted) - 1) * p;
  int below = truncate(place);
  real share = place - below;
  if (share == 0) return sorted[below + 1];
  return (1 - share) * sorted[below + 1] + share * sorted[below + 2];
}

real quantile(array[] real x, real p) { return sorted_quantile(sort_asc(x), p); }

array[] real quantile(array[] real x, array[] real p) {
  array[size(x)] real sorted = sort_asc(x);
  array[size(x) == 0 ? 0 : size(p)] real result;
  for (i in 1:size(result)) result[i] = sorted_quantile(sorted, p[i]);
  return result;
}

real quantile(vector x, real p) { return quantile(to_array_1d(x), p); }
real quantile(row_vector x, real p) { return quantile(to_array_1d(x), p); }
array[] real quantile(vector x, array[] real p) { return quantile(to_array_1d(x), p); }
array[] real quantile(row_vector x, array[] real p) { return quantile(to_array_1d(x), p); }
