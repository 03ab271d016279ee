// Link functions and arithmetic on the log scale. None overflows, and each keeps its relative accuracy in the tails.

real logit(real x) { return with_derivatives(raw_log(x / (1 - x)), x, 1 / (x * (1 - x))); }

real inv_logit(real x) {
  real small = raw_exp(-raw_abs(x));
  real share = 1 / (1 + small);
  return with_derivatives(select(x < 0, small * share, share), x, small * share * share);
}

real log1p_exp(real x) {
  real small = raw_exp(-raw_abs(x));
  return with_derivatives(select(x < 0, 0.0, x) + raw_log1p(small), x, select(x < 0, small, 1.0) * (1 / (1 + small)));
}

// Written out, so that it shares its exponential and logarithm with log1m_inv_logit of the same number.
real log_inv_logit(real x) {
  real small = raw_exp(-raw_abs(x));
  return with_derivatives(select(x > 0, 0.0, x) - raw_log1p(small), x, select(x > 0, small, 1.0) * (1 / (1 + small)));
}

real log1m_inv_logit(real x) { return -log1p_exp(x); }
real inv_cloglog(real x) { return -expm1(-exp(x)); }

// The two forms change over at -log 2 (Mächler, 2012).
real log1m_exp(real x) {
  real rest = -raw_expm1(x);
  return with_derivatives(select(x > -log2(), raw_log(rest), raw_log1p(-raw_exp(x))), x, -raw_exp(x) / rest);
}

real log_sum_exp(real x, real y) {
  real small = raw_exp(select(x == y, 0.0, -raw_abs(x - y)));
  real share = 1 / (1 + small);
  return with_derivatives(select(x < y, y, x) + raw_log1p(small),
                          x, select(x < y, small * share, share), y, select(x < y, share, small * share));
}

real log_diff_exp(real x, real y) {
  real gap = select(y == negative_infinity(), y, y - x);
  real share = -1 / raw_expm1(gap);
  return with_derivatives(x + log1m_exp(gap), x, share, y, -share * raw_exp(gap));
}

real log_inv_logit_diff(real x, real y) { return log_inv_logit(x) + log1m_inv_logit(y) + log1m_exp(y - x); }

real binary_log_loss(int y, real chance) {
  require_between("the outcome", y, 0, 1);
  require_probability("the prediction", chance);
  return y == 1 ? -log(chance) : -log1m(chance);
}

real log_mix(real theta, real x, real y) {
  require_probability("the mixing proportion", theta);
  require_number("the first log density", x);
  require_number("the second log density", y);
  real first = raw_log(theta) + x;
  real second = raw_log1p(-theta) + y;
  real small = raw_exp(select(first == second, 0.0, -raw_abs(first - second)));
  real share = 1 / (1 + small);
  real value = select(first < second, second, first) + raw_log1p(small);
  real x_share = select(first < second, small * share, share);
  real y_share = select(first < second, share, small * share);
  real slope = x_share / theta - y_share / (1 - theta);
  // At either end of theta's range a share and its weight both vanish.
  if (theta == 0 || theta == 1) slope = (1 - 2 * theta) * (raw_exp((1 - 2 * theta) * (x - y)) - 1);
  return with_derivatives(value, theta, slope, x, x_share, y, y_share);
}

// A component of no weight still has a slope in its weight.
real log_mixture(vector theta, vector densities) {
  require_size("the log densities", rows(densities), rows(theta));
  for (k in 1:rows(theta)) {
    require_probability("each mixing proportion", theta[k]);
    require_number("each log density", densities[k]);
  }
  vector[rows(theta)] terms = detached(log(theta) + densities);
  real top = max(terms);
  if (is_inf(top)) return top;
  real total = 0;
  for (k in 1:rows(theta)) {
    real share = raw_exp(terms[k] - top);
    total += with_derivatives(share, theta[k], raw_exp(densities[k] - top), densities[k], share);
  }
  return top + log(total);
}

real log_mixture(vector theta, array[] vector densities) {
  real total = 0;
  for (each in densities) total += log_mixture(theta, each);
  return total;
}

real log_sum_exp(array[] real elements) {
  if (size(elements) == 0) return negative_infinity();
  if (is_constant(size(elements)) && size(elements) == 2) return log_sum_exp(elements[1], elements[2]);
  real top = with_derivatives(max(elements));
  if (is_inf(top)) return top;
  real total = 0;
  for (x in elements) total += exp(x - top);
  return top + log(total);
}

vector log_softmax(vector x) {
  require_nonempty("the vector", rows(x));
  return x - log_sum_exp(x);
}

vector softmax(vector x) {
  vector[rows(x)] weights = exp(x - with_derivatives(max(x)));
  return weights * inv(sum(weights));
}

row_vector log_softmax(row_vector x) { return log_softmax(x')'; }
row_vector softmax(row_vector x) { return softmax(x')'; }
