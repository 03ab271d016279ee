// The counts of K categories: by their probabilities, by logits, or with probabilities drawn from a Dirichlet distribution.

real multinomial_lpmf(array[] int counts, vector theta) {
  require_size("the array of counts", size(counts), rows(theta));
  require_simplex("the probabilities", theta);
  real total = lgamma(sum(counts) + 1.0);
  for (k in 1:rows(theta)) {
    require_nonnegative("each count", counts[k]);
    total += lmultiply(counts[k], theta[k]) - lgamma(counts[k] + 1.0);
  }
  return total;
}

real multinomial_logit_lpmf(array[] int counts, vector logits) {
  require_size("the array of counts", size(counts), rows(logits));
  for (x in logits) require_finite("each logit", x);
  real log_divisor = log_sum_exp(logits);
  real total = lgamma(sum(counts) + 1.0);
  for (k in 1:rows(logits)) {
    require_nonnegative("each count", counts[k]);
    total += counts[k] * (logits[k] - log_divisor) - lgamma(counts[k] + 1.0);
  }
  return total;
}

real dirichlet_multinomial_lpmf(array[] int counts, vector alpha) {
  require_size("the array of counts", size(counts), rows(alpha));
  real total = 0;
  for (k in 1:rows(alpha)) {
    require_positive_finite("each concentration", alpha[k]);
    total += neg_binomial_log_ways(counts[k], alpha[k]);
  }
  return rows(alpha) == 0 ? 0 : total - neg_binomial_log_ways(sum(counts), sum(alpha));
}

// From the last category down, each takes a binomial share of what is left. The first that is possible has a share of exactly one.
array[] int multinomial_rng(vector theta, int n) {
  require_simplex("the probabilities", theta);
  require_nonnegative("the number of trials", n);
  vector[rows(theta)] so_far = cumulative_sum(theta);
  array[rows(theta)] int counts;
  int left = n;
  for (step in 1:rows(theta)) {
    int k = rows(theta) + 1 - step;
    counts[k] = theta[k] > 0 ? binomial_rng(left, theta[k] / so_far[k]) : 0;
    left -= counts[k];
  }
  return counts;
}

array[] int multinomial_logit_rng(vector logits, int n) {
  for (x in logits) require_finite("each logit", x);
  return multinomial_rng(softmax(logits), n);
}

array[] int dirichlet_multinomial_rng(vector alpha, int n) { return multinomial_rng(dirichlet_rng(alpha), n); }
