"""Writes reference.csv, the table that ScalarFunctionTests reads: python3 reference.py > reference.csv (needs mpmath).

A row is a Stan expression in a, b, c and d, with m and n for a and b as integers; then the arguments, the value, and the partials.
A partial that is left out is not defined, or not compared.
"""

from itertools import product

import mpmath as f
from mpmath import mp, mpf

mp.dps = 60


def text(numbers):
    return " ".join(repr(float(x)).replace("inf", "Infinity").replace("nan", "NaN") for x in numbers)


def partial(function, x, i):
    step = (abs(x[i]) or 1) * mpf(10) ** -20
    at = lambda shift: function(*x[:i], x[i] + shift, *x[i + 1:])
    return f.re(at(step) - at(-step)) / (2 * step)


def table(call, function, points, slopes=True):
    whole = [f"({name}," in call or f" {name})" in call for name in "mn"] + [False, False]
    for point in points:
        x = [mpf(each) for each in (point if isinstance(point, tuple) else (point,))]
        partials = [0 if whole[i] else partial(function, x, i) for i in range(len(x))] if slopes else []
        print(";".join([call, text(x), text([f.re(function(*x))]), text(partials)]))


def bisect(rising, low, high):
    low, high = mpf(low), mpf(high)
    for _ in range(24):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return f.findroot(rising, (low, high), solver="secant", verify=False)


def expit(x):
    return 1 / (1 + f.exp(-x))


def log_quantile(log_p):
    if log_p > -0.5:
        return -log_quantile(f.log(-f.expm1(log_p)))
    return bisect(lambda x: f.log(f.ncdf(x)) - log_p, -f.sqrt(-2 * log_p) - 1, 1)


def beta_quantile(a, b, p):
    if p > 0.5:
        return 1 - beta_quantile(b, a, 1 - p)
    return expit(bisect(lambda t: f.log(f.betainc(a, b, 0, expit(t), regularized=True) / p), -700, 60))


def t_quantile(p, nu, mu, sigma):
    x = beta_quantile(nu / 2, mpf(0.5), 2 * min(p, 1 - p))
    return mu + sigma * f.sign(p - 0.5) * f.sqrt(nu * (1 - x) / x)


def owen(h, a):
    ends = [0, *(x for x in (0.1, 1, 10) if x < abs(a)), abs(a)]
    return f.sign(a) * f.exp(-h * h / 2) * f.quad(lambda x: f.exp(-h * h * x * x / 2) / (1 + x * x), ends) / (2 * f.pi)


for name, value in dict(pi=f.pi, e=f.e, sqrt2=f.sqrt(2), log2=f.log(2), log10=f.log(10), machine_precision=mpf(2) ** -52).items():
    table(f"a * {name}()", lambda a: a * value, [1])
for name in "sin cos tan asin atan sinh tanh asinh atanh exp expm1 log1p erf".split():
    table(f"{name}(a)", getattr(f, name), [-0.6, 1e-9, 0.9])
for name in "acos cosh erfc log log10 sqrt cbrt".split():
    table(f"{name}(a)", getattr(f, name), [0.01, 0.9])
for name, function in dict(
        log2=lambda x: f.log(x, 2), exp2=lambda x: 2 ** x, square=lambda x: x * x, inv=lambda x: 1 / x, inv_sqrt=lambda x: x ** -0.5,
        inv_square=lambda x: x ** -2, log1m=lambda x: f.log(1 - x), logit=lambda x: f.log(x / (1 - x))).items():
    table(f"{name}(a)", function, [1e-12, 0.3])
for name, function in dict(
        inv_logit=expit, log_inv_logit=lambda x: f.log(expit(x)), log1m_inv_logit=lambda x: f.log(expit(-x)), abs=abs, floor=f.floor,
        log1p_exp=lambda x: f.log1p(f.exp(x)), inv_cloglog=lambda x: -f.expm1(-f.exp(x)), Phi=f.ncdf, ceil=f.ceil, round=f.nint,
        Phi_approx=lambda x: expit(0.07056 * x ** 3 + 1.5976 * x), trunc=int, step=lambda x: x >= 0, int_step=lambda x: x > 0).items():
    table(f"{name}(a)", lambda x: mpf(function(x)), [-12.7, 0.3, 2.6])
for name, function in dict(
        atan2=f.atan2, hypot=f.hypot, pow=f.power, fmax=max, fmin=min, fdim=lambda x, y: max(x - y, 0), fmod=f.fmod, beta=f.beta,
        lmultiply=lambda x, y: x * f.log(y), log_sum_exp=lambda x, y: f.log(f.exp(x) + f.exp(y)), lbeta=lambda x, y: f.log(f.beta(x, y)),
        gamma_p=lambda a, x: f.gammainc(a, 0, x, regularized=True), gamma_q=lambda a, x: f.gammainc(a, x, regularized=True)).items():
    table(f"{name}(a, b)", function, [(0.3, 1.7), (25.5, 12.1)])
table("acosh(a)", f.acosh, [1.1, 1e8])
table("log1m_exp(a)", lambda x: f.log(-f.expm1(x)), [-1e-12, -0.7, -40])
table("log_diff_exp(a, b)", lambda x, y: f.log(f.exp(x) - f.exp(y)), [(2, 1), (-800, -800.5)])
table("log_inv_logit_diff(a, b)", lambda x, y: f.log(expit(x) - expit(y)), [(2, 1), (41, 40), (-800, -801), (1e-9, 0), (30, -30)])
table("log_mix(a, b, c)", lambda t, x, y: f.log(t * f.exp(x) + (1 - t) * f.exp(y)), [(0.3, -1000, -1001), (0, -1, -2), (1, -1, -2)])
table("log_mix([a, b], [c, d])", lambda s, t, x, y: f.log(s * f.exp(x) + t * f.exp(y)), [(0.3, 0.7, -1000, -1001), (0, 1, -1, -2)])
table("fma(a, b, c)", lambda x, y, z: x * y + z, [(2, 3, 0.5)])
table("ldexp(a, n)", lambda x, n: x * 2 ** n, [(0.3, 5), (1e300, -1000)])
table("binary_log_loss(m, b)", lambda y, p: -f.log(p if y else 1 - p), product([0, 1], [1e-20, 0.6]))
table("binary_log_loss(m, b)", lambda y, p: -f.log(p if y else 1 - p), product([0, 1], [0, 1]), slopes=False)

table("tgamma(a)", f.gamma, [-2.5, 0.2, 100.5])
table("lgamma(a)", f.loggamma, [-2.3, 1e-9, 1e9])
table("digamma(a)", f.digamma, [-2.3, 1e-9, 1e9])
table("trigamma(a)", lambda x: f.psi(1, x), [-7.8, -2.3, 1e-9, 0.5, 9.9, 10, 1e9])
table("lmgamma(m, b)", lambda n, x: n * (n - 1) / 4 * f.log(f.pi) + sum(f.loggamma(x - j / 2) for j in range(int(n))),
      product([0, 1, 2, 12], [5.6, 1e6]))
table("lchoose(a, b)", lambda n, k: f.log(f.binomial(n, k)), [(7.5, 2.25), (1000, 3)])
table("choose(m, n)", f.binomial, [(0, 0), (5, 0), (5, 2), (5, 5), (5, 6), (5, 9), (33, 16), (2345, 3), (2345, 2342)])
table("rising_factorial(a, n)", f.rf, [*product([-3.5, 1e-9, 2.5, 1e9], [0, 1, 7]), (-3, 7), (0, 2), (0.5, 170)])
table("falling_factorial(a, n)", f.ff, [*product([-3.5, 2.5, 1e9], [0, 1, 6, 7]), (3, 7), (3, 3)])
table("rising_factorial(a, n)", f.rf, [(2, 500), (-300.5, 500), (-300, 500)], slopes=False)
table("rising_factorial(m, n) %/% 2", lambda x, n: f.rf(x, n) / 2, [(3, 4), (-4, 3)])
table("falling_factorial(m, n) %/% 2", lambda x, n: f.ff(x, n) / 2, [(12, 12), (4, 5), (-4, 3)])
table("log_rising_factorial(a, b)", lambda x, n: f.log(f.rf(x, n)), [*product([1e-9, 2.5, 1e12], [0, 0.5, 300]), (4, -1.5)])
table("log_falling_factorial(a, b)", lambda x, n: f.log(f.ff(x, n)), [*product([3.5, 1e12], [-2, 0, 0.5, 4]), (4, 4)])

table("inv_Phi(a)", lambda p: log_quantile(f.log(p)), [1e-300, 0.3, 0.99])
table("std_normal_qf(a)", lambda p: log_quantile(f.log(p)), [1e-20, 0.6])
table("std_normal_log_qf(a)", log_quantile, [-1e-300, -1e-9, -0.27, -0.29, -1, -1.41, -800, -1e7, -1e19, -1e21])
table("inv_erfc(a)", lambda x: -log_quantile(f.log(x / 2)) / f.sqrt(2), [1e-300, 0.2, 1 - 1e-9, 1.7, 2 - 1e-9])
table("inc_beta(a, b, c)", lambda a, b, x: f.betainc(a, b, 0, x, regularized=True), [(0.5, 2, 0.3), (40, 30, 0.2)])
table("inv_inc_beta(a, b, c)", beta_quantile,
      [*product([0.3, 1, 40], [0.8, 25], [1e-30, 0.4, 0.99]), (0.01, 0.02, 0.1), (2, 3, 1 - 1e-12), (300, 500, 0.5)])
table("student_t_qf(a, b, c, d)", t_quantile, product([1e-30, 0.2, 0.5001, 0.975], [0.7, 4, 200], [1], [2]))
table("owens_t(a, b)", owen, [*product([0, 0.01, -1.3, 6, 25], [-0.4, 1, 1.2, 50]), (2, 1e-12), (9, 0.999), (1e-9, 1e6)])
table("lambert_w0(a)", f.lambertw, [-0.36787944, -0.3678, -0.3677, -0.3, -0.24, -1e-30, 0, 1e-9, 1, 50, 1e300])
table("lambert_wm1(a)", lambda x: f.lambertw(x, -1), [-0.36787944, -0.3678, -0.3677, -0.26, -0.24, -0.01, -1e-300])

bessel = [*product([0, 1, -3, 20], [1e-10, 0.02, 3.3, 24.5, 26, 400]), (300, 250), (300, 420)]
table("bessel_first_kind(m, b)", f.besselj, [*bessel, (0, 0), (1, 0), (3, -2), (-3, -2), (2, 1e9), (100, 0.5)])
table("bessel_second_kind(m, b)", f.bessely, [*bessel, (2, 1e9)])
table("modified_bessel_first_kind(m, b)", f.besseli, [*bessel, (0, 0), (1, 0), (3, -2), (2, -2), (0, 700)])
table("modified_bessel_second_kind(m, b)", f.besselk, [*bessel, (1, 700), (900, 800)])
table("log_modified_bessel_first_kind(a, b)", lambda v, x: f.log(f.besseli(v, x)),
      [*product([-0.5, 0, 2.5, 39, 41, 1000], [1e-9, 1.5, 39, 41, 900]), (0, 1e12), (7.5, 1e6)])

table("hypergeometric_1F0(a, b)", lambda a, z: (1 - z) ** -a, [(2.5, -0.9), (-1.5, 0.999)])
table("hypergeometric_2F1(a, b, c, d)", f.hyp2f1, [
    *((*p, z) for p in [(1, 1, 2), (0.5, 1.5, 3.2), (4.5, 2, 1.5), (-2.5, 3, 0.7), (1.2, 2.1, -3.5), (12, 20, 45), (2, 3, 40)]
      for z in [-1e6, -30, -1, -0.2, 0, 0.5, 0.95, 0.999999]), (0.5, 1.5, 4.2, 1), (2, 3, 40, 1)])
table("hypergeometric_2F1(a, b, c, d)", f.hyp2f1, [(-3, 2, 1.5, 7), (-2, 1, -4, 3), (1, 1, 2.1, 1)], slopes=False)
table("hypergeometric_3F2([1, a, b], {c, 2.5}, d)", lambda a, b, c, z: f.hyp3f2(1, a, b, c, 2.5, z),
      [(0.5, 1.5, 3, 0.6), (0.5, 1.5, 3, -0.9), (0.5, 1.5, 3, -1)])
table("hypergeometric_3F2([1, a, b], {c, 2}, 1)",
      lambda a, b, c: (c - 1) / (a - 1) / (b - 1) * (f.hyp2f1(a - 1, b - 1, c - 1, 1) - 1), [(0.5, 1.5, 3.1), (8, 6.5, 13.75)])
table("hypergeometric_pFq([a]', [b]', c)", f.hyp1f1, [*product([0.5, 7], [1.7], [-60, 0.3, 200]), (1e-30, 1.7, 100)])
table("hypergeometric_pFq(zeros_array(0), {a, b}, c)", lambda a, b, z: f.hyper([], [a, b], z), [(1.5, -2.5, 3), (1.5, 2, -40)])
