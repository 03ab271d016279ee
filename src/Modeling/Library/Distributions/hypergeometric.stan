// The successes in n draws without replacement from a successes and b failures.

void hypergeometric_check(int n, int a, int b) {
  require_nonnegative("the number of successes", a);
  require_nonnegative("the number of failures", b);
  require_between("the number of draws", n, 0, 1.0 * a + b);
}

real hypergeometric_lpmf(int y, int n, int a, int b) {
  hypergeometric_check(n, a, b);
  require_between("the variate", y, max(0, n - b), min(n, a));
  return raw_lchoose(a, y) + raw_lchoose(b, n - y) - raw_lchoose(1.0 * a + b, n);
}

// Each item has a uniform key, and the n lowest are drawn. The key of the middle success is beta, and the failures below it are
// binomial; that settles every item on one side of it, so the successes halve at each step.
int hypergeometric_rng(int n, int a, int b) {
  hypergeometric_check(n, a, b);
  int wanted = n;
  int successes = a;
  int failures = b;
  int drawn = 0;
  while (wanted > 0 && successes > 0) {
    int middle = successes - successes %/% 2;
    int failures_below = binomial_rng(failures, beta_rng(middle, successes - middle + 1));
    if (failures_below <= wanted - middle) {
      drawn += middle;
      wanted -= middle + failures_below;
      successes -= middle;
      failures -= failures_below;
    } else {
      successes = middle - 1;
      failures = failures_below;
    }
  }
  return drawn;
}
