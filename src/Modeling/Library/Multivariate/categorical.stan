// One of K categories, numbered from 1, by their probabilities or by logits.

real categorical_lpmf(int y, vector theta) {
  require_between("the category", y, 1, rows(theta));
  require_simplex("the probabilities", theta);
  return log(theta[y]);
}

// The logarithms are of the categories seen, so one of probability zero that is not seen does no harm.
real categorical_lpmf(array[] int y, vector theta) {
  require_simplex("the probabilities", theta);
  for (category in y) require_between("the category", category, 1, rows(theta));
  return sum(log(theta[y]));
}

real categorical_logit_lpmf(array[] int y, vector logits) {
  for (category in y) require_between("the category", category, 1, rows(logits));
  for (x in logits) require_finite("each logit", x);
  return sum(logits[y]) - size(y) * log_sum_exp(logits);
}

real categorical_logit_lpmf(int y, vector logits) { return categorical_logit_lpmf({y}, logits); }

// Rounding cannot choose a category of probability zero.
int categorical_rng(vector theta) {
  require_simplex("the probabilities", theta);
  real left = draw_uniform();
  int chosen = 1;
  for (k in 1:rows(theta)) {
    chosen = select(left > 0 && theta[k] > 0, k, chosen);
    left -= theta[k];
  }
  return chosen;
}

int categorical_logit_rng(vector logits) { return categorical_rng(softmax(logits)); }
