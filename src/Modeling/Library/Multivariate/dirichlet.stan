// Dirichlet over simplexes, with concentrations alpha.

real dirichlet_lpdf(array[] vector theta, array[] vector alpha) {
  real total = 0;
  for (i in 1:size(theta)) {
    require_size("the variate", rows(theta[i]), rows(alpha[i]));
    require_simplex("the variate", theta[i]);
    for (a in alpha[i]) require_positive("each concentration", a);
    total += lgamma(sum(alpha[i])) - sum(lgamma(alpha[i])) + sum(lmultiply(alpha[i] - 1, theta[i]));
  }
  return total;
}

// Gamma(a) is Gamma(a + 1) times U^(1/a); on the log scale that does not underflow for small a.
vector dirichlet_rng(vector alpha) {
  vector[rows(alpha)] log_weights;
  for (k in 1:rows(alpha)) {
    require_positive_finite("each concentration", alpha[k]);
    log_weights[k] = log(draw_gamma(alpha[k] + 1)) + log(draw_uniform()) / alpha[k];
  }
  return softmax(log_weights);
}
