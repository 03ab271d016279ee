"""Writes reference.csv, the table that SpecialFunctionsTests reads: python3 reference.py > reference.csv (needs mpmath)."""

from mpmath import mp, mpf, psi, erf, erfc, exp, expm1, findroot, gamma, log, log1p, loggamma, ncdf, sqrt

mp.dps = 60


def row(name, arguments, value):
    print(",".join([name, *(repr(float(x)) for x in arguments), repr(float(value))]))


def table(name, function, points):
    for point in points:
        arguments = point if isinstance(point, tuple) else (point,)
        row(name, arguments, function(*map(mpf, arguments)))


def positive_series(ratio):
    """1 + r(1) + r(1) r(2) + ..., with no cancellation."""
    term = total = mpf(1)
    n = 0
    while term > total * mp.eps:
        n += 1
        term *= ratio(n)
        total += term
    return total


def gamma_p(a, x):
    return exp(a * log(x) - x - loggamma(a + 1)) * positive_series(lambda n: x / (a + n))


def log_beta(a, b):
    with mp.extradps(320):
        return loggamma(a) + loggamma(b) - loggamma(a + b)


def incomplete_beta(a, b, x):
    if x > 0.9:
        return 1 - incomplete_beta(b, a, 1 - x)
    return exp(a * log(x) + b * log1p(-x) - log_beta(a, b)) / a * positive_series(lambda n: x * (a + b + n - 1) / (a + n))


def derivative(function, at):
    step = at * mpf(10) ** -15
    return (function(at + step) - function(at - step)) / (2 * step)


def log_phi(x):
    return log(ncdf(x)) if x < 0 else log1p(-ncdf(-x))


def quantile(p):
    if p > 0.5:
        return -quantile(1 - p)
    return findroot(lambda x: log_phi(x) - log(p), 0.5 - sqrt(-2 * log(p)), tol=1e-80)


small = [1e-300, 1e-17, 3e-9, 1e-4, 0.03, 0.3, 0.49, 0.51, 0.69, 0.71, 0.9999999]
positive = small + [1.0000001, 1.2, 1.4616321449683623, 1.5, 1.9999999, 2.0000001, 2.5, 3.7, 6.1, 9.99, 10, 12.3, 29.9, 30.1, 170.6]
negative = [-1e-9, -0.3, -0.7, -0.9999999, -1.3, -2.1, -7.0000001, -33.4, -150.25]
large = [1e3, 1e8, 1e15, 1e300]
both = small + [-x for x in small]
line = both + [s * x for s in (1, -1) for x in (1.01, 1.7, 2.9, 4, 5.5, 8.3, 13.1, 26.2)]

table("Log1p", log1p, both + large)
table("Expm1", expm1, line + [700, -800])
table("LogGamma", lambda x: loggamma(x).real, positive + negative + large)
table("Gamma", gamma, positive + negative)
table("Digamma", lambda x: psi(0, x), positive + negative + large)
table("Trigamma", lambda x: psi(1, x), positive[1:] + negative + large)
table("Erf", erf, line)
table("Erfc", erfc, line)
table("NormalCdf", ncdf, line + [-37.3])
table("LogNormalCdf", log_phi, line + [37.3, -40, -1e3, -1e8])
table("NormalQuantile", quantile, small + [5e-324, 1e-100, 0.2499, 0.25, 0.5 - 1e-13, 0.7501, 0.975, 1 - 1e-16])
sizes = [1e-200, 1e-8, 0.4, 3.3, 9.9, 10.1, 250, 1e9, 1e200]
table("LogBeta", log_beta, [(a, b) for a in sizes for b in sizes if a <= b])
table("LogChoose", lambda n, k: -log1p(n) - log_beta(n - k + 1, k + 1),
      [(2, 1), (10, 3), (52, 5), (7.5, 2.25), (3, -0.5), (1e9, 1), (1e9, 1e9 - 2), (1e15, 4e14)])

# The extra digits let a far upper tail be found by subtraction.
mp.dps = 200
for a in [1e-9, 0.01, 0.5, 1, 2.5, 9.5, 40, 1e3, 9e4, 2e5, 3e6]:
    around = [a + z * a**0.5 for z in (-12, -2, -0.1, 0, 0.7, 5, 18)] if a >= 1 else [0.2, 1]
    for x in [x for x in around if x > 0] + ([1e-12, 0.9, 1.1, 7, 250] if a <= 40 else []):
        p = gamma_p(mpf(a), mpf(x))
        if 1e-290 < p < 1 - mpf(1e-150):
            row("GammaP", (a, x), p)
            row("GammaQ", (a, x), 1 - p)
            row("GammaPDerivativeA", (a, x), derivative(lambda s: gamma_p(s, mpf(x)), mpf(a)))

shapes = [1e-7, 0.5, 3, 27.5, 4e3]
for a, b in [(a, b) for a in shapes for b in shapes] + [(1, 1), (5e7, 0.5), (0.5, 5e7), (12, 1e9), (1e9, 12), (1e5, 2e5)]:
    mean, spread = a / (a + b), (a * b / (a + b + 1)) ** 0.5 / (a + b)
    for x in [mean + z * spread for z in (-9, -0.5, 0.1, 4)] + ([1e-9, 0.3, 0.97] if a + b < 100 else []):
        if 0 < x < 1:
            p, q, t = mpf(a), mpf(b), mpf(x)
            value = incomplete_beta(p, q, t)
            if 1e-150 < value < 1 - mpf(1e-150):
                row("IncompleteBeta", (a, b, x), value)
                row("IncompleteBetaDerivativeA", (a, b, x), derivative(lambda s: incomplete_beta(s, q, t), p))
                row("IncompleteBetaDerivativeB", (a, b, x), derivative(lambda s: incomplete_beta(p, s, t), q))
