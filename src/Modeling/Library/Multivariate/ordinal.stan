// The category, numbered from 1, in which eta plus logistic or normal noise falls among increasing cutpoints.

void cutpoints_check(vector c) {
  for (k in 1:rows(c)) require_finite("each cutpoint", c[k]);
  for (k in 2:rows(c)) {
    if (!(c[k] > c[k - 1])) reject("the cutpoints must increase, but cutpoint ", k, " is ", c[k], " after ", c[k - 1]);
  }
}

void ordinal_check(int y, real eta, vector c) {
  require_between("the category", y, 1, rows(c) + 1);
  require_finite("the location", eta);
}

// A difference of two logistic probabilities is the product of the two outer tails' complements and a factor for the width.
real ordered_logistic_log_sides(int y, real eta, vector c) {
  ordinal_check(y, eta, c);
  real total = 0;
  if (y > 1) total -= log1p_exp(c[y - 1] - eta);
  if (y <= rows(c)) total -= log1p_exp(eta - c[y]);
  return total;
}

real ordered_logistic_log_width(int y, vector c) { return y > 1 && y <= rows(c) ? log1m_exp(c[y - 1] - c[y]) : 0; }

real ordered_logistic_lpmf(int y, real eta, vector c) {
  cutpoints_check(c);
  return ordered_logistic_log_sides(y, eta, c) + ordered_logistic_log_width(y, c);
}

real ordered_logistic_lpmf(array[] int y, vector eta, vector cutpoints) {
  require_size("the vector of locations", rows(eta), size(y));
  cutpoints_check(cutpoints);
  vector[rows(cutpoints) + 1] log_widths;
  for (k in 1:rows(log_widths)) log_widths[k] = ordered_logistic_log_width(k, cutpoints);
  real total = 0;
  for (i in 1:size(y)) total += ordered_logistic_log_sides(y[i], eta[i], cutpoints) + log_widths[min(max(y[i], 1), rows(log_widths))];
  return total;
}

real ordered_logistic_lpmf(array[] int y, vector eta, array[] vector cutpoints) {
  require_size("the vector of locations", rows(eta), size(y));
  require_size("the array of cutpoints", size(cutpoints), size(y));
  real total = 0;
  for (i in 1:size(y)) total += ordered_logistic_lpmf(y[i], eta[i], cutpoints[i]);
  return total;
}

// An interval above zero is mirrored, because the lower tail has the digits.
real ordered_probit_log_mass(int y, real eta, vector c) {
  ordinal_check(y, eta, c);
  real low = y > 1 ? c[y - 1] - eta : negative_infinity();
  real high = y <= rows(c) ? c[y] - eta : positive_infinity();
  int mirrors = high > -low;
  real inner = log_Phi(select(mirrors, -low, high));
  return y == 1 || y > rows(c) ? inner : log_diff_exp(inner, log_Phi(select(mirrors, -high, low)));
}

real ordered_probit_lpmf(int y, real eta, vector c) {
  cutpoints_check(c);
  return ordered_probit_log_mass(y, eta, c);
}

real ordered_probit_lpmf(array[] int y, vector eta, vector cutpoints) {
  require_size("the vector of locations", rows(eta), size(y));
  cutpoints_check(cutpoints);
  real total = 0;
  for (i in 1:size(y)) total += ordered_probit_log_mass(y[i], eta[i], cutpoints);
  return total;
}

real ordered_probit_lpmf(array[] int y, vector eta, array[] vector cutpoints) {
  require_size("the vector of locations", rows(eta), size(y));
  require_size("the array of cutpoints", size(cutpoints), size(y));
  real total = 0;
  for (i in 1:size(y)) total += ordered_probit_lpmf(y[i], eta[i], cutpoints[i]);
  return total;
}

real ordered_probit_lpmf(array[] int y, real eta, vector cutpoints) { return ordered_probit_lpmf(y, rep_vector(eta, size(y)), cutpoints); }

real ordered_probit_lpmf(array[] int y, real eta, array[] vector cutpoints) {
  return ordered_probit_lpmf(y, rep_vector(eta, size(y)), cutpoints);
}

int category_of(real latent, vector c) {
  cutpoints_check(c);
  int category = 1;
  for (cutpoint in c) category += latent > cutpoint;
  return category;
}

int ordered_logistic_rng(real eta, vector c) { return category_of(logistic_rng(eta, 1), c); }
int ordered_probit_rng(real eta, vector c) { return category_of(normal_rng(eta, 1), c); }
