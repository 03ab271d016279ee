"""Writes reference.csv, the table that DistributionTests reads: python3 reference.py > reference.csv (needs mpmath).

A row is a function, its arguments, its value, and its central differences in each argument (zero for an integer). The formulas are the
textbook ones; the working precision does what care does in the library.
"""

from functools import cache

from mpmath import mp, mpf, atan, besseli, beta, betainc, binomial, cos, exp, factorial, gamma, gammainc, log, ncdf, npdf, pi, sin, sqrt
from mpmath.calculus.quadrature import GaussLegendre

mp.dps = 120


def expit(x):
    return 1 / (1 + exp(-x))


def symmetric(density, below):
    """Density, lower tail and upper tail of a symmetric location-scale family; any shape parameter comes first."""
    return (
        lambda y, *p: density((y - p[-2]) / p[-1], *p[:-2]) / p[-1],
        lambda y, *p: below((y - p[-2]) / p[-1], *p[:-2]),
        lambda y, *p: below((p[-2] - y) / p[-1], *p[:-2]),
    )


def reparameterised(family, change):
    return tuple(lambda y, *p, f=f: f(y, *change(*p)) for f in family)


def counted(mass):
    def below(y, *p):
        return sum(mass(k, *p) for k in range(y + 1))

    return mass, below, lambda y, *p: 1 - below(y, *p)


def t_below(z, nu):
    beyond = betainc(nu / 2, 0.5, 0, nu / (nu + z * z), regularized=True) / 2
    return beyond if z < 0 else 1 - beyond


def t_quantile(p, nu, mu, sigma):
    tail = log(min(p, 1 - p))
    log_size = mp.findroot(lambda t: log(t_below(-exp(t), nu)) - tail, 1 - tail / nu, tol=mpf(10) ** -150, maxsteps=200)
    return mu + sigma * mp.sign(p - 0.5) * exp(log_size)


def from_below(density, below):
    return density, below, lambda *x: 1 - below(*x)


def from_above(density, above):
    return density, lambda *x: 1 - above(*x), above


RULES = {degree: GaussLegendre(mp).calc_nodes(degree, mp.prec) for degree in (3, 5)}


def integral(f, ends, degree=5):
    """A fixed rule, of 12 or 48 points between each two ends, so that the result is smooth in the parameters."""
    return sum((b - a) / 2 * w * f((a + b + (b - a) * x) / 2) for a, b in zip(ends, ends[1:]) for x, w in RULES[degree])


def skew_normal_density(z, alpha):
    return 2 * npdf(z) * ncdf(alpha * z)


@cache
def skew_normal_below(z, alpha):
    """The normal tail less twice Owen's T, or in the lower tail the density's own integral."""
    if z > -3:
        steps = [0, alpha / 64, alpha / 16, alpha / 4, alpha / 2, alpha]
        return ncdf(z) - integral(lambda x: exp(-z * z * (1 + x * x) / 2) / (1 + x * x), steps) / pi
    return integral(lambda x: skew_normal_density(x, alpha), [z + k / (z * (1 + max(alpha, 0) ** 2)) for k in (90, 30, 0)])


def exp_mod_crossing(y, mu, sigma, rate):
    return exp(rate * (mu - y) + (rate * sigma) ** 2 / 2) * ncdf((y - mu) / sigma - rate * sigma)


def skew_laplace_below(z, tau):
    return tau * exp(2 * (1 - tau) * z) if z < 0 else 1 - (1 - tau) * exp(-2 * tau * z)


def von_mises(y, mu, kappa):
    return exp(kappa * cos(y - mu)) / (2 * pi * besseli(0, kappa))


@cache
def von_mises_below(x, kappa):
    """By its Fourier series."""
    return (x + pi) / (2 * pi) + sum(besseli(j, kappa) * sin(j * x) / j for j in range(1, 200)) / (pi * besseli(0, kappa))


def wiener(t, a, b, d, sv=0):
    """The density at the upper boundary, by the series of images alone, however long the time."""
    w, terms = 1 - b, 2 + int(6 * sqrt(t) / a + 2 * t / a**2)
    images = sum((w + 2 * k) * npdf(a * (w + 2 * k) / sqrt(t)) for k in range(-terms, terms + 1))
    spread = 1 + sv * sv * t
    return a / t**1.5 * images * exp(((sv * a * w) ** 2 + 2 * a * d * w - d * d * t) / (2 * spread)) / sqrt(spread)


def wiener_below(t, a, b, d, sv=0):
    """Each image's integral over time is a pair of normal tails, and stays so when it is averaged over a normal drift."""
    total, w, root = 0, 1 - b, sqrt(t * (1 + sv * sv * t))
    for k in range(2 + int(10 * sqrt(t) / a + 4 * t / a**2)):
        r = a * (k + (b if k % 2 else w))
        for sign in (-1, 1):
            c = a * w + sign * r
            total += (-1) ** k * exp(c * d + (c * sv) ** 2 / 2) * ncdf(-(r + sign * (d + c * sv * sv) * t) / root)
    return total


def wiener_ever(a, b, d):
    return mp.expm1(-2 * d * a * b) / mp.expm1(-2 * d * a)


def mean_over(f, middle, width):
    return integral(f, [middle - width / 2, middle + width / 2], 3) / width


@cache
def wiener_varying(f, y, a, tau, b, d, sv, sw, st):
    with mp.workdps(50):
        return mean_over(lambda start: mean_over(lambda delay: f(y - delay, a, start, d, sv), tau + st / 2, st), b, sw)


@cache
def wiener_varying_ever(a, b, d, sv, sw):
    drifts = [d + k * sv for k in (-9, -3, 0, 3, 9)]
    return mean_over(lambda start: integral(lambda drift: npdf(drift, d, sv) * wiener_ever(a, start, drift), drifts), b, sw)


normal = symmetric(npdf, ncdf)
gamma_family = (
    lambda y, a, b: b**a * y ** (a - 1) * exp(-b * y) / gamma(a),
    lambda y, a, b: gammainc(a, 0, b * y, regularized=True),
    lambda y, a, b: gammainc(a, b * y, regularized=True),
)
inv_gamma = (
    lambda y, a, b: gamma_family[0](1 / y, a, b) / y**2,
    lambda y, a, b: gamma_family[2](1 / y, a, b),
    lambda y, a, b: gamma_family[1](1 / y, a, b),
)
beta_family = (
    lambda y, a, b: y ** (a - 1) * (1 - y) ** (b - 1) / beta(a, b),
    lambda y, a, b: betainc(a, b, 0, y, regularized=True),
    lambda y, a, b: betainc(b, a, 0, 1 - y, regularized=True),
)
binomial_family = counted(lambda y, n, p: binomial(n, y) * p**y * (1 - p) ** (n - y))
poisson = counted(lambda y, rate: rate**y * exp(-rate) / factorial(y))
neg_binomial = counted(lambda y, a, b: binomial(y + a - 1, y) * (b / (1 + b)) ** a / (1 + b) ** y)
line = [(0.3, -1.2, 1.7), (-2.0, 0.5, 0.8), (-60.0, 1.0, 1.1), (45.0, -2.0, 0.9)]
shapes = [(1.3, 2.5, 0.7), (0.02, 0.3, 4.0), (1e-9, 60.0, 1.5), (900.0, 3.0, 1.25), (30.0, 1e-4, 0.5)]
ALL, MASS = "lpdf lcdf lccdf cdf", "lpmf lcdf lccdf cdf"

families = [
    ("normal", ALL, normal, line + [(0.0, 40.0, 1.0)]),
    ("std_normal", ALL, reparameterised(normal, lambda: (0, 1)), [(0.4,), (-50.0,), (9.0,)]),
    ("lognormal", ALL,
     (lambda y, m, s: normal[0](log(y), m, s) / y, lambda y, m, s: normal[1](log(y), m, s), lambda y, m, s: normal[2](log(y), m, s)),
     [(1.3, 0.5, 0.7), (1e-20, 1.0, 0.9), (1e9, -1.0, 2.0)]),
    ("student_t", ALL, symmetric(lambda z, nu: (1 + z * z / nu) ** (-(nu + 1) / 2) / sqrt(nu) / beta(nu / 2, 0.5), t_below),
     [(0.3, 4.0, -1.2, 1.7), (1.0, 3.0, 1.0, 2.0), (1e-9, 0.6, 0.0, 1.0), (-1e8, 70.0, 0.5, 1.5), (3.0, 2e3, 0.5, 1.0)]),
    ("cauchy", ALL, symmetric(lambda z: 1 / (pi * (1 + z * z)), lambda z: 0.5 + atan(z) / pi), line + [(-1e20, 0.5, 2.0)]),
    ("double_exponential", ALL, symmetric(lambda z: exp(-abs(z)) / 2, lambda z: exp(z) / 2 if z < 0 else 1 - exp(-z) / 2),
     line + [(-2e3, 0.5, 1.0)]),
    ("logistic", ALL, symmetric(lambda z: expit(z) * expit(-z), expit), line + [(-2e3, 0.5, 1.0)]),
    ("gumbel", ALL,
     (lambda y, m, b: exp((m - y) / b - exp((m - y) / b)) / b, lambda y, m, b: exp(-exp((m - y) / b)),
      lambda y, m, b: -mp.expm1(-exp((m - y) / b))),
     line + [(2e3, 0.5, 1.0)]),
    ("exponential", ALL, reparameterised(gamma_family, lambda rate: (1, rate)), [(1.3, 0.7), (1e-20, 2.0), (900.0, 1.5)]),
    ("gamma", ALL, gamma_family, shapes),
    ("inv_gamma", ALL, inv_gamma, [(1 / y, a, b) for y, a, b in shapes]),
    ("chi_square", ALL, reparameterised(gamma_family, lambda nu: (nu / 2, 0.5)), [(1.3, 2.5), (1e-12, 80.0), (2e3, 1.0)]),
    ("inv_chi_square", ALL, reparameterised(inv_gamma, lambda nu: (nu / 2, 0.5)), [(1.3, 2.5), (1e12, 80.0), (5e-4, 1.0)]),
    ("scaled_inv_chi_square", ALL, reparameterised(inv_gamma, lambda nu, s: (nu / 2, nu * s * s / 2)), shapes[:3]),
    ("weibull", ALL,
     (lambda y, a, s: a / s * (y / s) ** (a - 1) * exp(-((y / s) ** a)), lambda y, a, s: -mp.expm1(-((y / s) ** a)),
      lambda y, a, s: exp(-((y / s) ** a))),
     shapes),
    ("pareto", ALL, (lambda y, m, a: a * m**a / y ** (a + 1), lambda y, m, a: 1 - (m / y) ** a, lambda y, m, a: (m / y) ** a),
     [(2.3, 1.5, 0.7), (1.500000001, 1.5, 3.0), (1e30, 0.5, 20.0)]),
    ("beta", ALL, beta_family, [(0.3, 2.5, 0.7), (1e-20, 40.0, 3.0), (0.999999, 0.2, 90.0), (0.42, 300.0, 500.0), (0.5, 1e-4, 2.0)]),
    ("beta_proportion", "lpdf lcdf lccdf", reparameterised(beta_family, lambda m, k: (m * k, (1 - m) * k)),
     [(0.3, 0.6, 7.0), (1e-9, 0.9, 50.0)]),
    ("uniform", ALL, (lambda y, a, b: 1 / (b - a), lambda y, a, b: (y - a) / (b - a), lambda y, a, b: (b - y) / (b - a)),
     [(0.3, -1.0, 2.5), (1e-12, 0.0, 3.0)]),
    ("bernoulli", MASS, reparameterised(binomial_family, lambda p: (1, p)), [(0, 0.3), (0, 1e-20), (0, 0.999999)]),
    ("bernoulli", "lpmf", reparameterised(binomial_family, lambda p: (1, p)), [(1, 0.3), (1, 1e-20)]),
    ("bernoulli_logit", "lpmf", reparameterised(binomial_family, lambda t: (1, expit(t))), [(0, 0.3), (1, 25.0), (1, -900.0), (0, 40.0)]),
    ("binomial", MASS, binomial_family, [(3, 10, 0.4), (0, 7, 1e-12), (2, 900, 0.8), (60, 100, 0.05), (4, 1000000, 3e-6)]),
    ("binomial_logit", "lpmf", reparameterised(binomial_family, lambda n, t: (n, expit(t))),
     [(3, 10, 0.4), (3, 10, -0.4), (3, 10, 0.0), (10, 10, 35.0), (2, 5, -900.0)]),
    ("beta_binomial", MASS, counted(lambda y, n, a, b: binomial(n, y) * beta(y + a, n - y + b) / beta(a, b)),
     [(3, 10, 2.5, 0.7), (0, 20, 1e-3, 5.0), (38, 40, 2.0, 90.0)]),
    ("poisson", MASS, poisson, [(3, 2.5), (0, 1e-12), (5, 900.0), (60, 4.0), (300, 310.0)]),
    ("poisson_log", "lpmf", reparameterised(poisson, lambda t: (exp(t),)), [(3, 0.5), (2, -900.0), (0, 6.0)]),
    ("neg_binomial", MASS, neg_binomial, [(3, 2.5, 0.7), (1, 1e-6, 0.1), (2, 700.0, 0.2), (80, 1.5, 5.0)]),
    ("neg_binomial_2", MASS, reparameterised(neg_binomial, lambda mu, phi: (phi, phi / mu)), [(3, 2.5, 0.7), (7, 4.0, 1e5), (0, 1e4, 3.0)]),
    ("neg_binomial_2_log", "lpmf", reparameterised(neg_binomial, lambda t, phi: (phi, phi / exp(t))),
     [(3, 0.5, 0.7), (7, 1.5, 1e5), (2, 800.0, 3.0), (2, -800.0, 3.0)]),
    ("student_t", "qf", (t_quantile, None, None),
     [(0.3, 4.0, -1.2, 1.7), (0.999, 0.6, 0.0, 1.0), (1e-30, 0.7, 0.5, 2.0), (1e-30, 70.0, 0.5, 1.5)]),
    ("frechet", ALL,
     (lambda y, a, s: a / s * (s / y) ** (a + 1) * exp(-((s / y) ** a)), lambda y, a, s: exp(-((s / y) ** a)),
      lambda y, a, s: -mp.expm1(-((s / y) ** a))),
     [(1.3, 2.5, 0.7), (0.02, 0.3, 4.0), (1e9, 60.0, 1.5), (1e-3, 3.0, 1.25)]),
    ("loglogistic", "lpdf cdf",
     from_below(lambda y, s, a: a / s * (y / s) ** (a - 1) / (1 + (y / s) ** a) ** 2, lambda y, s, a: 1 / (1 + (s / y) ** a)),
     [(1.3, 2.5, 0.7), (1e-9, 1.5, 20.0), (1e20, 1.5, 30.0), (2.0, 2.0, 3.0)]),
    ("pareto_type_2", ALL,
     from_above(lambda y, m, s, a: a / s * (1 + (y - m) / s) ** (-a - 1), lambda y, m, s, a: (1 + (y - m) / s) ** -a),
     [(2.3, -1.5, 0.7, 2.5), (1e-15, 0.0, 2.0, 3.0), (1e30, 0.5, 2.0, 20.0)]),
    ("rayleigh", ALL, from_above(lambda y, s: y / s**2 * exp(-y * y / (2 * s * s)), lambda y, s: exp(-y * y / (2 * s * s))),
     [(1.3, 0.7), (1e-20, 2.0), (90.0, 1.5)]),
    ("skew_double_exponential", ALL,
     (lambda y, m, s, t: 2 * t * (1 - t) / s * exp(-2 / s * ((1 - t) * max(m - y, 0) + t * max(y - m, 0))),
      lambda y, m, s, t: skew_laplace_below((y - m) / s, t), lambda y, m, s, t: skew_laplace_below((m - y) / s, 1 - t)),
     [(*point, 0.3) for point in line] + [(2e3, 0.5, 1.0, 0.9), (3.0, 0.5, 1.0, 1e-9)]),
    ("skew_normal", ALL,
     (lambda y, m, s, a: skew_normal_density((y - m) / s, a) / s, lambda y, m, s, a: skew_normal_below((y - m) / s, a),
      lambda y, m, s, a: skew_normal_below((m - y) / s, -a)),
     [(0.3, -1.2, 1.7, 2.0), (-2.0, 0.5, 1.8, -0.7), (-40.0, 1.0, 1.1, 3.0), (-9.0, 1.0, 1.1, -0.4), (1e-4, 0.0, 1.0, 50.0),
      (0.5, 0.5, 2.0, 1.5), (1.0, 0.5, 2.0, 0.0), (-1e-7, 0.0, 1.0, 0.3)]),
    ("exp_mod_normal", ALL,
     (lambda y, m, s, r: r * exp_mod_crossing(y, m, s, r), lambda y, m, s, r: ncdf(y, m, s) - exp_mod_crossing(y, m, s, r),
      lambda y, m, s, r: ncdf(m, y, s) + exp_mod_crossing(y, m, s, r)),
     [(*point, 0.8) for point in line] + [(0.3, 0.0, 1.0, 1e4), (-5.0, 0.0, 1.0, 1e-7), (2e3, 0.5, 1.0, 0.04), (2.0, 0.5, 1.0, 0.04)]),
    ("von_mises", ALL, from_below(von_mises, lambda y, m, k: von_mises_below((y - m + pi) % (2 * pi) - pi, k)),
     [(0.3, -1.2, 1.7), (-3.0, 0.0, 20.0), (2.5, 0.5, 60.0), (1.0, 1.0, 3.0), (0.7, 0.1, 1e-6), (8.0, 0.5, 2.0)]),
    ("von_mises", "lpdf", (von_mises, None, None), [(0.501, 0.5, 1e6), (2.0, 0.5, 900.0), (0.6, 0.5, 24.0), (0.6, 0.5, 26.0)]),
    ("yule_simon", MASS, counted(lambda y, a: a * beta(y, a + 1) if y else 0), [(1, 2.5), (7, 0.03), (900, 20.0)]),
    ("beta_neg_binomial", MASS, counted(lambda y, r, a, b: binomial(y + r - 1, y) * beta(a + r, b + y) / beta(a, b)),
     [(3, 2.5, 4.0, 0.7), (0, 0.3, 0.2, 5.0), (200, 3.0, 40.0, 2.0), (2, 90.0, 1.5, 70.0), (400, 2.0, 0.5, 3.0)]),
    ("discrete_range", MASS, counted(lambda y, a, b: mpf(a <= y <= b) / (b - a + 1)), [(3, 1, 10), (0, 0, 1), (2, 1, 2147483647)]),
    ("hypergeometric", "lpmf", counted(lambda y, n, a, b: binomial(a, y) * binomial(b, n - y) / binomial(a + b, n)),
     [(3, 7, 10, 12), (0, 5, 3, 9), (900, 900, 1000, 5000), (4, 9, 4, 5)]),
]

passages = [(0.8, 1.5, 0.3, 0.4, 0.9), (0.305, 2.0, 0.3, 0.3, -1.5), (15.0, 1.2, 0.2, 0.7, 2.0), (0.5, 3.0, 0.1, 0.98, 12.0)]
families += [("wiener", "lpdf", (lambda y, a, tau, b, d: wiener(y - tau, a, b, d), None, None), passages)]
for precision in [(), (1e-4,)]:
    families += [
        ("wiener", "lpdf", (lambda y, a, tau, b, d, sv, *_: wiener(y - tau, a, b, d, sv), None, None),
         [(*point, 0.8, *precision) for point in passages]),
        ("wiener", "lcdf_unnorm lccdf_unnorm",
         (None, lambda y, a, tau, b, d, *_: wiener_below(y - tau, a, b, d),
          lambda y, a, tau, b, d, *_: wiener_ever(a, b, d) - wiener_below(y - tau, a, b, d)),
         [(*point, *precision) for point in passages]),
        ("wiener", "lpdf lcdf_unnorm lccdf_unnorm",
         (lambda *x: wiener_varying(wiener, *x[:8]), lambda *x: wiener_varying(wiener_below, *x[:8]),
          lambda *x: wiener_varying_ever(x[1], *x[3:7]) - wiener_varying(wiener_below, *x[:8])),
         [(0.9, 1.5, 0.3, 0.4, 0.9, 0.7, 0.2, 0.15, *precision)]),
    ]


def log_tail(tail, other):
    return lambda *x: log(tail(*x)) if tail(*x) < 0.5 else mp.log1p(-other(*x))


def partial(function, x, i):
    if isinstance(x[i], int):
        return 0
    step = (abs(x[i]) or 1) * mpf(10) ** -30
    return (function(*x[:i], x[i] + step, *x[i + 1:]) - function(*x[:i], x[i] - step, *x[i + 1:])) / (2 * step)


for name, suffixes, (density, below, above), points in families:
    for suffix in suffixes.split():
        function = {
            "lcdf": log_tail(below, above), "lccdf": log_tail(above, below), "cdf": below, "qf": density,
            "lcdf_unnorm": lambda *x: log(below(*x)), "lccdf_unnorm": lambda *x: log(above(*x)),
        }.get(suffix, lambda *x: log(density(*x)))
        for point in points:
            x = [each if isinstance(each, int) else mpf(each) for each in point]
            results = [function(*x), *(partial(function, x, i) for i in range(len(x)))]
            print(",".join([f"{name}_{suffix}", *map(repr, point), *(repr(float(each)) for each in results)]))
