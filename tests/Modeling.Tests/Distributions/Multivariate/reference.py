"""Writes reference.csv, the table that MultivariateTests reads: python3 reference.py > reference.csv (needs mpmath).

A row is a Stan expression in the variables that MultivariateTests builds from x, then x, the value, and its central differences. The
formulas use determinants, inverses and sums over paths, where the library uses factors and recursions.
"""

from itertools import product
from types import SimpleNamespace

from mpmath import mp, mpf, beta, binomial, det, diag, exp, factorial, fprod, gamma, log, matrix, ncdf, npdf, pi, sqrt

mp.dps = 80


def variables(x):
    def factor(e):
        return matrix([[exp(e[0]), 0, 0], [e[1], exp(e[2]), 0], [e[3], e[4], exp(e[5])]])

    L, M = factor(x[0:6]), factor(x[6:12])
    u, v = matrix(x[12:15]), matrix(x[15:18])
    C = diag([1 / sqrt((L * L.T)[i, i]) for i in range(3)]) * L
    return SimpleNamespace(L=L, M=M, S=L * L.T, W=M * M.T, C=C, u=u, v=v, s=x[18], nu=2 + exp(x[19]), a=v.apply(exp), p=softmax(u),
                           X=matrix([list(u), list(v)]), c=[v[0], v[0] + exp(v[1]), v[0] + exp(v[1]) + exp(v[2])])


def softmax(x):
    return matrix([exp(each) for each in x]) / sum(exp(each) for each in x)


def expit(x):
    return 1 / (1 + exp(-x))


def distance(d, S):
    return (d.T * S**-1 * d)[0]


def normal(d, S):
    return exp(-distance(d, S) / 2) / sqrt(det(2 * pi * S))


def student(d, nu, S):
    return gamma((nu + 3) / 2) / gamma(nu / 2) / sqrt(det(nu * pi * S)) * (1 + distance(d, S) / nu) ** (-(nu + 3) / 2)


def wishart(W, nu, S):
    volume = 2 ** (3 * nu / 2) * pi**1.5 * fprod(gamma((nu - k) / 2) for k in range(3))
    return det(W) ** ((nu - 4) / 2) * exp(-sum((S**-1 * W)[i, i] for i in range(3)) / 2) / det(S) ** (nu / 2) / volume


def inv_wishart(W, nu, S):
    return wishart(W**-1, nu, S**-1) / det(W) ** 4


def factor_jacobian(L):
    return 8 * L[0, 0] ** 3 * L[1, 1] ** 2 * L[2, 2]


def lkj(R, eta):
    return det(R) ** (eta - 1) * gamma(eta + 1) ** 2 / (pi**1.5 * gamma(eta) * gamma(eta + 0.5))


def dirichlet(p, a):
    return gamma(sum(a)) * fprod(q ** (b - 1) / gamma(b) for q, b in zip(p, a))


def multinomial(counts, p):
    return factorial(sum(counts)) * fprod(q**n / factorial(n) for n, q in zip(counts, p))


def ordinal(cdf, ys, etas, cuts):
    def mass(y, eta, c):
        low, high = [-mp.inf, *c][y - 1] - eta, [*c, mp.inf][y - 1] - eta
        return cdf(-low) - cdf(-high) if low > 0 else cdf(high) - cdf(low)

    return fprod(map(mass, ys, etas, cuts))


def dlm(z, V):
    """Two observations of three states, which are jointly normal."""
    y, F, G = matrix([[z.s, 1], [2, z.nu]]), z.X.T, z.L / 2
    first = G * z.S * G.T + z.W
    blocks = [[first, first * G.T], [G * first, G * first * G.T + z.W]]
    pairs = list(product(range(2), range(2)))
    covariance = matrix([[(F.T * blocks[t][r] * F + (t == r) * V)[i, j] for r, j in pairs] for t, i in pairs])
    return normal(matrix([y[i, t] - (F.T * G ** (t + 1) * z.u)[i] for t, i in pairs]), covariance)


def hmm(z, keep=lambda path: True):
    rows = [softmax(z.u), softmax(z.v), softmax(z.u - z.v)]
    return sum(
        softmax(-z.v)[path[0]] * rows[path[0]][path[1]] * rows[path[1]][path[2]] * exp(sum(z.S[k, t] for t, k in enumerate(path)))
        for path in product(range(3), repeat=3) if keep(path))


def neg_binomial(y, mu, phi):
    return binomial(y + phi - 1, y) * (mu / (mu + phi)) ** y * (phi / (mu + phi)) ** phi


def categories(z, ys, rows):
    return fprod(softmax(z.u + (z.X[i, :] * z.L).T)[y - 1] for y, i in zip(ys, rows))


HMM = "(S, [softmax(u)', softmax(v)', softmax(u - v)'], softmax(-v))"
DLM = "gaussian_dlm_obs_lpdf([[s, 1], [2, nu]] | X', L / 2, {}, W, u, S)"

# Each expression with its probability or density.
cases = {
    "multi_normal_lpdf(u | v, S)": lambda z: normal(z.u - z.v, z.S),
    "multi_normal_cholesky_lpdf({u', p'} | v, L)": lambda z: normal(z.u - z.v, z.S) * normal(z.p - z.v, z.S),
    "multi_normal_prec_lpdf(u' | {v, a}, S)": lambda z: normal(z.u - z.v, z.S**-1) * normal(z.u - z.a, z.S**-1),
    "multi_student_t_lpdf(u | nu, v', S)": lambda z: student(z.u - z.v, z.nu, z.S),
    "multi_student_t_cholesky_lpdf({u, p} | nu, {v', a'}, L)": lambda z: student(z.u - z.v, z.nu, z.S) * student(z.p - z.a, z.nu, z.S),
    "multi_gp_lpdf(X | S, a[1:2])": lambda z: normal(z.u, z.S / z.a[0]) * normal(z.v, z.S / z.a[1]),
    "multi_gp_cholesky_lpdf(X | L, a[1:2])": lambda z: normal(z.u, z.S / z.a[0]) * normal(z.v, z.S / z.a[1]),
    "wishart_lpdf(W | nu, S)": lambda z: wishart(z.W, z.nu, z.S),
    "wishart_cholesky_lpdf(M | nu, L)": lambda z: wishart(z.W, z.nu, z.S) * factor_jacobian(z.M),
    "inv_wishart_lpdf(W | nu, S)": lambda z: inv_wishart(z.W, z.nu, z.S),
    "inv_wishart_cholesky_lpdf(M | nu, L)": lambda z: inv_wishart(z.W, z.nu, z.S) * factor_jacobian(z.M),
    "lkj_corr_lpdf(tcrossprod(C) | a[1])": lambda z: lkj(z.C * z.C.T, z.a[0]),
    "lkj_corr_cholesky_lpdf(C | a[1])": lambda z: lkj(z.C * z.C.T, z.a[0]) * z.C[1, 1],
    "lkj_cov_lpdf(S | u, a, nu)":
        lambda z: lkj(z.C * z.C.T, z.nu) * fprod(npdf(log(z.S[i, i]) / 2, z.u[i], z.a[i]) / sqrt(z.S[i, i]) for i in range(3)),
    "dirichlet_lpdf({p, softmax(v)} | a')": lambda z: dirichlet(z.p, z.a) * dirichlet(softmax(z.v), z.a),
    "categorical_lpmf({1, 3, 3} | p) + categorical_lpmf(2 | p)": lambda z: z.p[0] * z.p[1] * z.p[2] ** 2,
    "categorical_logit_lpmf({1, 3, 3} | u) + categorical_logit_lpmf(2 | u)": lambda z: z.p[0] * z.p[1] * z.p[2] ** 2,
    "multinomial_lpmf({4, 0, 7} | p)": lambda z: multinomial([4, 0, 7], z.p),
    "multinomial_logit_lpmf({4, 0, 7} | u)": lambda z: multinomial([4, 0, 7], z.p),
    "dirichlet_multinomial_lpmf({4, 0, 7} | a)": lambda z: 11 * beta(sum(z.a), 11) / (4 * beta(z.a[0], 4) * 7 * beta(z.a[2], 7)),
    "ordered_logistic_lpmf(1 | s, c) + ordered_logistic_lpmf({2, 3, 4} | u, c)":
        lambda z: ordinal(expit, [1, 2, 3, 4], [z.s, *z.u], [z.c] * 4),
    "ordered_logistic_lpmf({1, 4, 2} | u, {c, c, 2 * c})": lambda z: ordinal(expit, [1, 4, 2], z.u, [z.c, z.c, 2 * matrix(z.c)]),
    "ordered_probit_lpmf(1 | s, c) + ordered_probit_lpmf({2, 3, 4} | u, c)":
        lambda z: ordinal(ncdf, [1, 2, 3, 4], [z.s, *z.u], [z.c] * 4),
    "ordered_probit_lpmf({1, 4, 2} | s, {c, c, 2 * c}) + ordered_probit_lpmf({3} | s, c)":
        lambda z: ordinal(ncdf, [1, 4, 2, 3], [z.s] * 4, [z.c, z.c, 2 * matrix(z.c), z.c]),
    "ordered_logistic_glm_lpmf({1, 3} | X, p, c) + ordered_logistic_glm_lpmf(4 | X, p, c)":
        lambda z: ordinal(expit, [1, 3, 4, 4], list(z.X * z.p) * 2, [z.c] * 4),
    "ordered_logistic_glm_lpmf({1, 3} | u', p, c) + ordered_logistic_glm_lpmf(2 | u', p, c)":
        lambda z: ordinal(expit, [1, 3, 2], list(z.u.T * z.p) * 3, [z.c] * 3),
    "categorical_logit_glm_lpmf({1, 3} | X, u, L) + categorical_logit_glm_lpmf(2 | X, u, L)":
        lambda z: categories(z, [1, 3, 2, 2], [0, 1, 0, 1]),
    "categorical_logit_glm_lpmf({1, 3} | v', u, L) + categorical_logit_glm_lpmf(2 | u', u, L)":
        lambda z: categories(z, [1, 3, 2], [1, 1, 0]),
    "normal_id_glm_lpdf([1, 2]' | X, s, p, a[1:2]) + normal_id_glm_lpdf(3 | v', u, p, nu)":
        lambda z: fprod(npdf(i + 1, z.s + (z.X * z.p)[i], z.a[i]) for i in range(2))
        * fprod(npdf(3, each + (z.v.T * z.p)[0], z.nu) for each in z.u),
    "bernoulli_logit_glm_lpmf({1, 0} | X, s, p)": lambda z: expit(z.s + (z.X * z.p)[0]) * expit(-z.s - (z.X * z.p)[1]),
    "binomial_logit_glm_lpmf({1, 4} | 5, X, u[1:2], p)":
        lambda z: fprod(binomial(5, y) * expit(t) ** y * expit(-t) ** (5 - y) for y, t in zip([1, 4], z.u[0:2, 0] + z.X * z.p)),
    "poisson_log_glm_lpmf({0, 4} | X, s, p)":
        lambda z: fprod(exp(y * (z.s + t) - exp(z.s + t)) / factorial(y) for y, t in zip([0, 4], z.X * z.p)),
    "neg_binomial_2_log_glm_lpmf({0, 4} | X, s, p, nu)":
        lambda z: fprod(neg_binomial(y, exp(z.s + t), z.nu) for y, t in zip([0, 4], z.X * z.p)),
    DLM.format("W[1:2, 1:2]"): lambda z: dlm(z, z.W[0:2, 0:2]),
    DLM.format("a[1:2]"): lambda z: dlm(z, diag(z.a[0:2, 0])),
    f"hmm_marginal{HMM}": hmm,
    f"log(hmm_hidden_state_prob{HMM}[2, 1])": lambda z: hmm(z, lambda path: path[0] == 1) / hmm(z),
}

factors = [0.2, -0.5, -0.3, 0.7, 0.4, 0.1, -0.1, 0.3, 0.5, -0.6, 0.8, -0.4]
points = [factors + [0.3, -0.8, 1.1, -0.4, 0.6, 0.2, 0.5, 0.9], factors + [45.0, -60.0, 2.0, 3.0, -7.0, 1.0, -50.0, 12.0]]
STEP = mpf(10) ** -25

for expression, density in cases.items():
    for point in points:
        def at(i, step):
            return log(density(variables([mpf(each) + step * (i == k) for k, each in enumerate(point)])))

        results = [at(0, 0), *((at(i, STEP) - at(i, -STEP)) / (2 * STEP) for i in range(len(point)))]
        print(";".join([expression, *map(repr, point), *(repr(float(each)) for each in results)]))
