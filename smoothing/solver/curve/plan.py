"""Data with a model, checked at the door, and the engine that suits the two."""

from dataclasses import dataclass, replace
from math import log, prod
from typing import Any

import numpy as np

from smoothing.solver.choice.problem import Problem
from smoothing.solver.engines.contract import Engine
from smoothing.solver.engines.dense.engine import Dense, Prior
from smoothing.solver.engines.dense.known_noise import (
    KnownNoise,
    KnownVariances,
    check_covariance,
    check_dense_size,
    is_diagonal,
    noise_factor,
)
from smoothing.solver.engines.filter.engine import Chain
from smoothing.solver.engines.filter.system import Track
from smoothing.solver.inputs.arrays import Array, frozen, unit_of, whole_number
from smoothing.solver.inputs.means import Means
from smoothing.solver.inputs.nodes import Nodes
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.inputs.time_stamps import Clock
from smoothing.solver.model.basis import Basis, named_terms
from smoothing.solver.model.covariances import KernelPrior, PeriodicPrior, ProcessPrior
from smoothing.solver.model.penalties import AR1, HIGHEST_ORDER, Kernel, LSpline, Penalty, Periodic
from smoothing.solver.model.process import Process

FASTEST_RATE = 1e6  # of L, over the span: the filter takes two steps for each unit


@dataclass(frozen=True, eq=False)
class Plan:
    """`m` is 0 and `nodes` is None for a `Kernel`. `noise` is None for independent noise."""

    data: Observations
    nodes: Nodes | None
    m: int
    penalty: Penalty | None = None
    noise: AR1 | Array | None = None
    basis: Basis | None = None

    @classmethod
    def check(
        cls, x: Any, y: Any, m: int, weights: Any, penalty: Any, noise: Any, basis: Any, average_ties: bool
    ) -> "Plan":
        m = _order(m, penalty)
        if isinstance(penalty, Kernel):
            clock = Clock(unit=unit_of(x))
            sites = np.atleast_1d(Observations.any_sites("x", x, clock))
            missing = (
                np.isnan(sites).reshape(len(sites), -1).any(axis=1) if sites.dtype.kind == "f" else False
            )
        else:
            sites, clock = Observations.positions(x)
            missing = np.isnan(sites)
        if isinstance(penalty, Periodic):
            penalty = penalty._along(clock)
        terms, units = named_terms(basis, len(sites))
        for term in terms.values():
            missing = missing if callable(term) else missing | np.isnan(term)
        data = Observations.of_sites(sites, missing, y, weights, clock)
        if average_ties:
            data = Means.of_ties(data, *(data.keep(term) for term in terms.values() if not callable(term)))
        plan = cls(data, _nodes(data, penalty), m, penalty)
        plan._check_count(len(terms))
        if noise is not None and not isinstance(noise, AR1):
            noise = frozen(check_covariance(noise, data))
        plan = replace(plan, noise=noise, basis=Basis.at_data(terms, units, data) if terms else None)
        if isinstance(noise, AR1) and (obstacle := plan.obstacle_to_ar1):
            raise ValueError(f"AR(1) noise is not supported {obstacle}.")
        return plan

    def _check_count(self, regressors: int) -> None:
        if self.nodes is None:
            check_dense_size("A Kernel", self.data.n)
        distinct = self.data.n if self.nodes is None else self.nodes.distinct
        least = max(2, 1 + (0 if self.nodes is None else self.process.null_dimension))
        if distinct < least or self.data.n < least + regressors:
            needs = f"m = {self.m}" if self.penalty is None else "This penalty"
            rows = f", and {least + regressors} rows with its basis" if regressors else ""
            problem = f"{needs} needs at least {least} points with distinct x{rows}, got {distinct}."
            raise ValueError(" ".join([problem, *self.data.notes]))

    @property
    def obstacle_to_ar1(self) -> str:
        if self.nodes is None or isinstance(self.penalty, Periodic):
            return f"with a {type(self.penalty).__name__} penalty: give the noise's covariance matrix instead"
        if tied := self.data.n - self.nodes.distinct:
            return f"with tied x, whose noise it would make equal: {tied:,} rows repeat an x"
        return ""

    @property
    def line(self) -> Nodes:
        """The nodes, for whatever needs x to be a line."""
        if self.nodes is None:
            raise ValueError("This needs x on a line, and is not supported with a Kernel.")
        return self.nodes

    @property
    def process(self) -> Process:
        if not isinstance(self.penalty, LSpline):
            return Process((0.0,) * self.m, periodic=self.penalty is not None)
        *lower, highest = self.penalty.coefficients
        # One factor at a time, since a power of the span alone may overflow.
        scaled = tuple(prod([a / highest, *[self.line.span] * (self.m - j)]) for j, a in enumerate(lower))
        if not np.isfinite(scaled).all() or Process(scaled).rate > FASTEST_RATE:
            raise ValueError(
                "L changes too fast for these data: its periods and time constants, in x's units, "
                f"must be above about {self.line.span / FASTEST_RATE:.3g}."
            )
        return Process(scaled, self.penalty.stationary)

    @property
    def centred(self) -> bool:
        """Whether a constant may be taken off y, and put back afterwards."""
        return self.nodes is not None and self.process.keeps_constants

    @property
    def is_dense(self) -> bool:
        return self.nodes is None or (isinstance(self.noise, np.ndarray) and not is_diagonal(self.noise))

    @property
    def rho(self) -> float:
        return (self.noise.rho or 0.0) if isinstance(self.noise, AR1) else 0.0

    def with_order(self, m: int) -> "Plan":
        penalty = replace(self.penalty, m=m) if isinstance(self.penalty, Periodic) else self.penalty
        return replace(self, m=m, penalty=penalty)

    def with_weights(self, weights: Array) -> "Plan":
        return replace(self, data=replace(self.data, weights=frozen(weights)))

    def engine(self, y: Array) -> Engine:
        data, basis = self.data, None if self.basis is None else self.basis.values
        matrix = self.noise if isinstance(self.noise, np.ndarray) else None
        if isinstance(self.penalty, Kernel):
            return Dense(KernelPrior(self.penalty, data.x), data.x, y, noise_factor(matrix, data), basis)
        process, span = self.process, self.line.span
        nodes = self.line.in_steps(process.longest_step, process.m)
        if matrix is None:
            decay = -log(self.rho) / self.line.median_gap if self.rho else None
            return Chain(Track(process, nodes, nodes.from_rows(y), data.weights, basis, decay))
        if not self.is_dense:
            weights = (1.0 if data.weights is None else data.weights) / np.diag(matrix)
            return KnownVariances(Track(process, nodes, nodes.from_rows(y), weights, basis))
        prior: Prior = (
            PeriodicPrior(self.m, data.x, span) if process.periodic else ProcessPrior(process, data.x, span)
        )
        return KnownNoise(
            prior,
            data.x,
            y,
            noise_factor(matrix, data),
            basis,
            lambda z: Chain(Track(process, nodes, nodes.from_rows(z), None, basis)),
        )

    def problem(self) -> Problem:
        return Problem(self.data, self.engine, self.centred)


def _order(m: int, penalty: Any) -> int:
    m = whole_number("m", m, 1, HIGHEST_ORDER)
    if penalty is None:
        return m
    if not isinstance(penalty, Penalty):
        raise ValueError(f"penalty must be Periodic(…), LSpline(…) or Kernel(…), got {penalty!r}")
    own = 0 if isinstance(penalty, Kernel) else penalty.m
    if m not in (2, own):  # 2 is the default, which cannot be told from a wish
        raise ValueError(f"m = {m} disagrees with the penalty, which sets its own order: got {penalty!r}")
    return own


def _nodes(data: Observations, penalty: Penalty | None) -> Nodes | None:
    if isinstance(penalty, Kernel):
        return None
    if penalty is None or isinstance(penalty, LSpline) or not data.n:
        return Nodes.sort(data.x, float(np.ptp(data.x)) if data.n else 0.0)
    return Nodes.wrap(data.x, penalty.period)
