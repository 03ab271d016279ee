// Chi-square with nu degrees of freedom, its reciprocal, and that reciprocal times nu s².

real chi_square_shape(real nu) {
  require_positive_finite("the degrees of freedom", nu);
  return 0.5 * nu;
}

// Unlike gamma_lpdf, this takes a variate of zero.
real chi_square_lpdf(real y, real nu) {
  require_nonnegative("the variate", y);
  require_finite("the variate", y);
  real shape = chi_square_shape(nu);
  return lmultiply(shape - 1, y) - 0.5 * y - shape * log2() - lgamma(shape);
}

real chi_square_lcdf(real y, real nu) { return gamma_lcdf(y, chi_square_shape(nu), 0.5); }
real chi_square_lccdf(real y, real nu) { return gamma_lccdf(y, chi_square_shape(nu), 0.5); }
real chi_square_cdf(real y, real nu) { return gamma_cdf(y, chi_square_shape(nu), 0.5); }
real chi_square_rng(real nu) { return gamma_rng(chi_square_shape(nu), 0.5); }

real inv_chi_square_lpdf(real y, real nu) { return inv_gamma_lpdf(y, chi_square_shape(nu), 0.5); }
real inv_chi_square_lcdf(real y, real nu) { return inv_gamma_lcdf(y, chi_square_shape(nu), 0.5); }
real inv_chi_square_lccdf(real y, real nu) { return inv_gamma_lccdf(y, chi_square_shape(nu), 0.5); }
real inv_chi_square_cdf(real y, real nu) { return inv_gamma_cdf(y, chi_square_shape(nu), 0.5); }
real inv_chi_square_rng(real nu) { return inv_gamma_rng(chi_square_shape(nu), 0.5); }

real inv_chi_square_scale(real nu, real s) {
  require_positive_finite("the scale", s);
  return 0.5 * nu * square(s);
}

real scaled_inv_chi_square_lpdf(real y, real nu, real s) {
  return inv_gamma_lpdf(y, chi_square_shape(nu), inv_chi_square_scale(nu, s));
}

real scaled_inv_chi_square_lcdf(real y, real nu, real s) {
  return inv_gamma_lcdf(y, chi_square_shape(nu), inv_chi_square_scale(nu, s));
}

real scaled_inv_chi_square_lccdf(real y, real nu, real s) {
  return inv_gamma_lccdf(y, chi_square_shape(nu), inv_chi_square_scale(nu, s));
}

real scaled_inv_chi_square_cdf(real y, real nu, real s) { return inv_gamma_cdf(y, chi_square_shape(nu), inv_chi_square_scale(nu, s)); }
real scaled_inv_chi_square_rng(real nu, real s) { return inv_gamma_rng(chi_square_shape(nu), inv_chi_square_scale(nu, s)); }
