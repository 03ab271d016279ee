// The time at which a diffusion first reaches the upper of two boundaries, alpha apart. It starts after tau, at the share beta of the
// way up, with drift delta. From trial to trial the drift may be normal with standard deviation sv, the start uniform over a width sw,
// and the delay uniform over a further st.
//
// The helpers follow the literature in describing the lower boundary, with the start w = 1 − beta and the drift v = −delta.
// Loops of two long steps are written with while, which is not unrolled.

// The log density at time u with no drift and boundaries one apart. Both series (Navarro and Fuss, 2009) are taken relative to their
// first term, and what they leave out is below the last digit.
real wiener_log_standard(real u, real w) {
  real total = 0;
  if (u < 0.5) {
    for (k in -3:3) total += (w + 2 * k) * exp(-2 * k * (w + k) / u);
    return log(total) - 0.5 * square(w) / u - 1.5 * log(u) - log_sqrt_two_pi();
  }
  real decay = 0.5 * square(pi()) * u;
  for (k in 1:4) total += k * sin(k * pi() * w) * exp((1 - k * k) * decay);
  return log(pi() * total) - decay;
}

real wiener_log_density(real t, real a, real w, real v, real sv) {
  real widening = square(sv) * t;
  return wiener_log_standard(t / square(a), w) - 2 * log(a) - 0.5 * log1p(widening)
         + (square(sv * a * w) - 2 * a * v * w - square(v) * t) / (2 * (1 + widening));
}

// Going from a log time towards a limit, the first point found where the density has become negligible, or else the limit.
real wiener_reach(real from, real limit, real a, real w, real v, real sv) {
  real stride = 1 / (1 + square(a * w) * exp(-from) + (square(v) + square(pi() / a)) * exp(from));
  real at = from;
  real highest = negative_infinity();
  real height = 0;
  while (at != limit && height > highest - 42 && stride > 0) {
    at = limit > from ? fmin(from + stride, limit) : fmax(from - stride, limit);
    height = wiener_log_density(exp(at), a, w, v, sv) + at;
    highest = fmax(highest, height);
    stride += fmin(stride, 1);
  }
  return at;
}

// The log of the integral of the density times (level + slope × time) from one time to another. It is taken over log time, outwards
// from near the mode, in panels of Gauss's rule.
real wiener_log_integral(real first, real last, real level, real slope, real a, real w, real v, real sv) {
  real low = log_of_variate(first);
  real high = log_of_variate(last);
  real mode = with_derivatives(log(a * w / (3 / (a * w) + abs(v) + sv)));
  real from = select(mode < low, low, select(mode > high, high, mode));
  real total = negative_infinity();
  int side = 0;
  while (side < 2) {
    side += 1;
    real limit = select(side == 1, low, high);
    real reach = with_derivatives(wiener_reach(from, limit, a, w, v, sv));
    real span = select(reach == limit, limit, reach) - from;
    int panels = truncate(ceil(abs(span) / 2.5));
    for (i in 0:(panels * gauss_points() - 1)) {
      real at = from + span * (i %/% gauss_points() + raw_gauss_node(i % gauss_points())) / panels;
      real weight = raw_gauss_weight(i % gauss_points()) * abs(span) / panels * (level + slope * exp(at));
      if (weight > 0) total = log_sum_exp(total, log(weight) + at + wiener_log_density(exp(at), a, w, v, sv));
    }
  }
  return total;
}

// For one start, with t the time since the shortest delay: the log density if side is 0, the log mass before t if it is −1, and the
// log mass after t if it is 1. Over the last st before t, a passage counts by the share of the delays that put it on that side.
real wiener_log_delayed(int side, real t, real a, real w, real v, real sv, real st) {
  if (side == 0 && st == 0) return wiener_log_density(t - 0.5 * st, a, w, v, sv);
  real total = negative_infinity();
  int piece = 0;
  while (piece < 2) {
    piece += 1;
    real first = fmax(t - st, 0);
    real last = t;
    real level = 1;
    real slope = 0;
    if (piece == 1) {
      first = side < 0 ? 0 : t;
      last = side < 0 ? t - st : side > 0 ? positive_infinity() : t;
    } else if (st > 0 && !is_inf(t)) {
      level = (side == 0 ? 1 : side < 0 ? t : st - t) / st;
      slope = side / st;
    }
    if (last > first) total = log_sum_exp(total, wiener_log_integral(first, last, level, slope, a, w, v, sv));
  }
  return total;
}

void wiener_check(real alpha, real tau, real beta, real delta, real sv) {
  require_positive_finite("the boundary separation", alpha);
  require_nonnegative("the non-decision time", tau);
  require_finite("the non-decision time", tau);
  if (!(beta > 0 && beta < 1)) reject("the starting point must be strictly between 0 and 1, but is ", beta);
  require_finite("the drift rate", delta);
  require_nonnegative("the variability of the drift rate", sv);
  require_finite("the variability of the drift rate", sv);
}

real wiener_decision_time(real y, real tau) {
  require_finite("the variate", y);
  if (!(y > tau)) reject("the variate must be above the non-decision time ", tau, ", but is ", y);
  return y - tau;
}

real wiener_log_varying(int side, real t, real alpha, real beta, real delta, real sv, real sw, real st) {
  require_nonnegative("the variability of the starting point", sw);
  if (!(sw < 2 * fmin(beta, 1 - beta))) reject("the starting point ", beta, " cannot vary by ", sw, " and stay between 0 and 1");
  require_nonnegative("the variability of the non-decision time", st);
  require_finite("the variability of the non-decision time", st);
  real total = negative_infinity();
  for (i in 0:(sw == 0 ? 0 : gauss_points() - 1)) {
    real w = 1 - beta + (sw == 0 ? 0 : sw * (raw_gauss_node(i) - 0.5));
    total = log_sum_exp(total, (sw == 0 ? 0 : log(raw_gauss_weight(i))) + wiener_log_delayed(side, t, alpha, w, -delta, sv, st));
  }
  return total;
}

real wiener_lpdf(real y, real alpha, real tau, real beta, real delta) { return wiener_lpdf(y, alpha, tau, beta, delta, 0); }

real wiener_lpdf(real y, real alpha, real tau, real beta, real delta, real sv) {
  wiener_check(alpha, tau, beta, delta, sv);
  return wiener_log_density(wiener_decision_time(y, tau), alpha, 1 - beta, -delta, sv);
}

real wiener_lpdf(real y, real alpha, real tau, real beta, real delta, real sv, real sw, real st) {
  wiener_check(alpha, tau, beta, delta, sv);
  return wiener_log_varying(0, wiener_decision_time(y, tau), alpha, beta, delta, sv, sw, st);
}

real wiener_log_tail(int side, real y, real alpha, real tau, real beta, real delta, real sv, real sw, real st) {
  require_number("the variate", y);
  wiener_check(alpha, tau, beta, delta, sv);
  return wiener_log_varying(side, fmax(y - tau, 0), alpha, beta, delta, sv, sw, st);
}

real wiener_lcdf_unnorm(real y, real alpha, real tau, real beta, real delta, real sv, real sw, real st) {
  return wiener_log_tail(-1, y, alpha, tau, beta, delta, sv, sw, st);
}

real wiener_lccdf_unnorm(real y, real alpha, real tau, real beta, real delta, real sv, real sw, real st) {
  return wiener_log_tail(1, y, alpha, tau, beta, delta, sv, sw, st);
}

real wiener_lcdf_unnorm(real y, real alpha, real tau, real beta, real delta) {
  return wiener_lcdf_unnorm(y, alpha, tau, beta, delta, 0, 0, 0);
}

real wiener_lccdf_unnorm(real y, real alpha, real tau, real beta, real delta) {
  return wiener_lccdf_unnorm(y, alpha, tau, beta, delta, 0, 0, 0);
}

// A last argument may ask for a precision of the derivatives. The rules above are fixed, and finer than such requests.

real wiener_lpdf(real y, real alpha, real tau, real beta, real delta, real sv, real precision) {
  require_positive_finite("the precision", precision);
  return wiener_lpdf(y, alpha, tau, beta, delta, sv);
}

real wiener_lpdf(real y, real alpha, real tau, real beta, real delta, real sv, real sw, real st, real precision) {
  require_positive_finite("the precision", precision);
  return wiener_lpdf(y, alpha, tau, beta, delta, sv, sw, st);
}

real wiener_lcdf_unnorm(real y, real alpha, real tau, real beta, real delta, real precision) {
  require_positive_finite("the precision", precision);
  return wiener_lcdf_unnorm(y, alpha, tau, beta, delta);
}

real wiener_lcdf_unnorm(real y, real alpha, real tau, real beta, real delta, real sv, real sw, real st, real precision) {
  require_positive_finite("the precision", precision);
  return wiener_lcdf_unnorm(y, alpha, tau, beta, delta, sv, sw, st);
}

real wiener_lccdf_unnorm(real y, real alpha, real tau, real beta, real delta, real precision) {
  require_positive_finite("the precision", precision);
  return wiener_lccdf_unnorm(y, alpha, tau, beta, delta);
}

real wiener_lccdf_unnorm(real y, real alpha, real tau, real beta, real delta, real sv, real sw, real st, real precision) {
  require_positive_finite("the precision", precision);
  return wiener_lccdf_unnorm(y, alpha, tau, beta, delta, sv, sw, st);
}
