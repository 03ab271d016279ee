// The linear models of categories, and the one generator. A single outcome, or a single row of predictors, is repeated.

real categorical_logit_glm_lpmf(array[] int y, matrix design, vector alpha, matrix beta) {
  require_size("the array of categories", size(y), rows(design));
  require_size("the vector of intercepts", rows(alpha), cols(beta));
  matrix[rows(design), cols(beta)] slopes = design * beta;
  real total = 0;
  for (i in 1:size(y)) total += categorical_logit_lpmf(y[i], alpha + slopes[i]');
  return total;
}

real categorical_logit_glm_lpmf(int y, matrix design, vector alpha, matrix beta) {
  return categorical_logit_glm_lpmf(rep_array(y, rows(design)), design, alpha, beta);
}

real categorical_logit_glm_lpmf(array[] int y, row_vector design, vector alpha, matrix beta) {
  return categorical_logit_lpmf(y, alpha + (design * beta)');
}

real categorical_logit_glm_lpmf(int y, row_vector x, vector alpha, matrix beta) { return categorical_logit_lpmf(y, alpha + (x * beta)'); }

real ordered_logistic_glm_lpmf(array[] int y, matrix design, vector beta, vector c) { return ordered_logistic_lpmf(y, design * beta, c); }

real ordered_logistic_glm_lpmf(int y, matrix design, vector beta, vector c) {
  return ordered_logistic_lpmf(rep_array(y, rows(design)), design * beta, c);
}

real ordered_logistic_glm_lpmf(array[] int y, row_vector design, vector beta, vector c) {
  return ordered_logistic_lpmf(y, rep_vector(design * beta, size(y)), c);
}

real ordered_logistic_glm_lpmf(int y, row_vector x, vector beta, vector c) { return ordered_logistic_lpmf(y, x * beta, c); }

array[] int bernoulli_logit_glm_rng(matrix x, vector alpha, vector beta) { return bernoulli_logit_rng(alpha + x * beta); }
array[] int bernoulli_logit_glm_rng(row_vector x, vector alpha, vector beta) { return bernoulli_logit_rng(alpha + x * beta); }
