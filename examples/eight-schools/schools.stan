// Coaching effects in eight schools (Rubin, 1981), partially pooled.
data {
  int<lower=1> J;
  vector[J] y;               // estimated effect in each school
  vector<lower=0>[J] sigma;  // its standard error
}
parameters {
  real mu;                   // mean effect
  real<lower=0> tau;         // spread between schools
  vector[J] z;               // standardised, which suits weak data
}
transformed parameters {
  vector[J] theta = mu + tau * z;
}
model {
  mu ~ normal(0, 5);
  tau ~ cauchy(0, 5);
  z ~ std_normal();
  y ~ normal(theta, sigma);
}
