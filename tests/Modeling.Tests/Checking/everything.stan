// A valid program that uses every construct, as the seed of the mutation test.
functions {
  real twice(real x);
  real shifted_lpdf(real y, data real by) { return normal_lupdf(y | twice(by), 1); }
  real twice(real x) { return 2 * x; }
  int twice(int x) { if (x == 0) return 0; else return 2 + twice(x - 1); }
  void prior_lp(vector v) { v ~ normal(0, 1); }
  real[] pair_rng(real m) { while (1) { return {normal_rng(m, 1), 0}; } }
}
data {
  int<lower=1> N;
  array[N] int<lower=1, upper=N> g;
  matrix[N, 2] X;
  real y[N];
}
transformed data {
  int half = N %/% 2, odd = N % 2;
  row_vector[2] r = [1, 2.5];
  print("half: ", half);
}
parameters {
  vector<offset=0, multiplier=2>[2] b;
  real<lower=0> s;
  simplex[N] w;
}
transformed parameters {
  vector[N] m = X * b + w[g] .* w ./ (1 + w .^ 2);
  m[1:half] *= -s ^ 2;
}
model {
  prior_lp(b);
  s ~ shifted(r[1]);
  for (i in 1:N) {
    if (!odd && i > 3 || s <= 0) continue;
    target += normal_lpdf(y[i] | m[i], odd ? s : exp(X[i, :] * r'));
  }
  profile("rest") { for (e in b) { if (e != e) reject("nan", target()); break; } }
}
generated quantities {
  array[2] real p = pair_rng(([r, r] \ b)[1]);
}
