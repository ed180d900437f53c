"""Polynomial smoothing splines by a dense solve in exact rational arithmetic (Wahba 1978, eq. 2.5)."""

from math import comb, factorial

import numpy as np
from flint import fmpq, fmpq_mat


def rational(number):
    return fmpq(*float(number).as_integer_ratio())


def kernel(a, b, m):
    """The generalised covariance of the m-fold integrated Wiener process."""
    return (-1) ** m * abs(a - b) ** (2 * m - 1) / (2 * factorial(2 * m - 1))


class RationalSpline:
    def __init__(self, x, y, m, lam, weights=None):
        n = len(x)
        self.m, self.low, self.span = m, rational(min(x)), rational(max(x)) - rational(min(x))
        self.t = [(rational(value) - self.low) / self.span for value in x]
        w = np.ones(n) if weights is None else np.divide(weights, np.mean(weights))
        ridge = [rational(lam) * n / rational(weight) for weight in w]
        system = fmpq_mat(n + m, n + m)
        for i, a in enumerate(self.t):
            for j, entry in enumerate(self._row(a)):
                system[i, j] = system[j, i] = entry
            system[i, i] += ridge[i]
        inverse = system.inv()
        self.coefficients = (inverse * fmpq_mat(n + m, 1, [*map(rational, y), *[0] * m])).entries()
        self.residuals = np.array([float(ridge[i] * self.coefficients[i]) for i in range(n)])
        kept = np.array([float(ridge[i] * inverse[i, i]) for i in range(n)])
        self.leverage, self.df = 1 - kept, n - kept.sum()
        if lam:
            self.rss = w @ self.residuals**2
            self.gcv = n * self.rss / kept.sum() ** 2
            self.loocv = np.mean(w * (self.residuals / kept) ** 2)

    def _row(self, t):
        return [kernel(t, site, self.m) for site in self.t] + [t**k for k in range(self.m)]

    def __call__(self, x, nu=0):
        step = fmpq(1, 2**200)

        def value(t):
            return sum(entry * c for entry, c in zip(self._row(t), self.coefficients, strict=True))

        def derivative(t):
            differences = ((-1) ** (nu - k) * comb(nu, k) * value(t + k * step) for k in range(nu + 1))
            return float(sum(differences) / (step * self.span) ** nu)

        return np.array([derivative((rational(at) - self.low) / self.span) for at in x])
