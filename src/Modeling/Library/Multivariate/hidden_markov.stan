// Hidden Markov models. Column t of log_omega is observation t's log density in each state, row i of Gamma is where state i leads,
// and rho is the distribution of the first state.

// Column t holds the states' probabilities given the observations up to t, then observation t's log density given those before.
// Densities are scaled by the likeliest state that can be reached, so an unreachable one cannot make the others underflow.
matrix hmm_filter(matrix log_omega, matrix Gamma, vector rho) {
  int n = rows(log_omega);
  require_size("the initial distribution", rows(rho), n);
  require_size("the transition matrix", rows(Gamma), n);
  require_size("each row of the transition matrix", cols(Gamma), n);
  require_simplex("the initial distribution", rho);
  for (i in 1:n) require_simplex("each row of the transition matrix", Gamma[i]');
  matrix[n + 1, cols(log_omega)] filtered;
  vector[n] ahead = rho;
  for (t in 1:cols(log_omega)) {
    real top = negative_infinity();
    for (k in 1:n) {
      require_number("each log density", log_omega[k, t]);
      top = with_derivatives(select(ahead[k] > 0 && log_omega[k, t] > top, log_omega[k, t], top));
    }
    vector[n] weights = ahead;
    if (!is_inf(top)) weights = ahead .* exp(fmin(col(log_omega, t) - top, 700));
    real total = sum(weights);
    weights *= inv(total);
    filtered[1:n, t] = weights;
    filtered[n + 1, t] = top + log(total);
    ahead = Gamma' * weights;
  }
  return filtered;
}

real hmm_marginal(matrix log_omega, matrix Gamma, vector rho) { return sum(hmm_filter(log_omega, Gamma, rho)[rows(log_omega) + 1]); }

// The filtered probabilities alone, which are defined only if the observations are possible.
matrix hmm_filtered_states(matrix log_omega, matrix Gamma, vector rho) {
  int n = rows(log_omega);
  matrix[n + 1, cols(log_omega)] filtered = hmm_filter(log_omega, Gamma, rho);
  require_finite("the log density of the observations", sum(filtered[n + 1]));
  return filtered[1:n];
}

matrix hmm_hidden_state_prob(matrix log_omega, matrix Gamma, vector rho) {
  int n = rows(log_omega);
  matrix[n, cols(log_omega)] states = hmm_filtered_states(log_omega, Gamma, rho);
  for (back in 1:(cols(states) - 1)) {
    int t = cols(states) - back;
    vector[n] smoothed = rep_vector(0, n);
    for (next in 1:n) {
      vector[n] ways = col(states, t) .* col(Gamma, next);
      if (states[next, t + 1] > 0) smoothed += ways / sum(ways) * states[next, t + 1];
    }
    states[:, t] = smoothed / sum(smoothed);
  }
  return states;
}

array[] int hmm_latent_rng(matrix log_omega, matrix Gamma, vector rho) {
  int n = rows(log_omega);
  matrix[n, cols(log_omega)] states = hmm_filtered_states(log_omega, Gamma, rho);
  array[cols(states)] int path;
  for (back in 0:(cols(states) - 1)) {
    int t = cols(states) - back;
    vector[n] ways = col(states, t);
    if (back > 0) ways = ways .* col(Gamma, path[t + 1]);
    path[t] = categorical_rng(ways / sum(ways));
  }
  return path;
}
