"""Writes reference.csv, the table that DistributionTests reads: python3 reference.py > reference.csv (needs mpmath).

A row is a function, its arguments, its value, and its central differences in each argument (zero for an integer). The formulas are the
textbook ones; the working precision does what care does in the library.
"""

from mpmath import mp, mpf, atan, beta, betainc, binomial, exp, factorial, gamma, gammainc, log, ncdf, npdf, pi, sqrt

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
        function = {"lcdf": log_tail(below, above), "lccdf": log_tail(above, below), "cdf": below}.get(suffix, lambda *x: log(density(*x)))
        for point in points:
            x = [each if isinstance(each, int) else mpf(each) for each in point]
            results = [function(*x), *(partial(function, x, i) for i in range(len(x)))]
            print(",".join([f"{name}_{suffix}", *map(repr, point), *(repr(float(each)) for each in results)]))
