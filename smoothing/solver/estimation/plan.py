"""Data with a model, checked at the door, and the engine that suits the two."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.choice.problem import Problem
from smoothing.solver.engines.contract import Engine
from smoothing.solver.engines.dense.engine import Dense
from smoothing.solver.engines.dense.known_noise import KnownNoise
from smoothing.solver.engines.filter.engine import Filter
from smoothing.solver.engines.filter.regression import filter_for
from smoothing.solver.engines.filter.system import System
from smoothing.solver.inputs.arrays import Array, Indices, frozen
from smoothing.solver.inputs.lazy import cached_property
from smoothing.solver.inputs.means import Means
from smoothing.solver.inputs.nodes import Nodes
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.model.basis import Basis, named_terms
from smoothing.solver.model.noise import AR1, INDEPENDENT, Noise, checked_noise, noise_kind
from smoothing.solver.model.penalties import Penalty
from smoothing.solver.model.process import Process
from smoothing.solver.model.profiles import Flexibility, NoiseProfile
from smoothing.solver.model.shapes import Shape, checked_points, checked_shape
from smoothing.solver.model.support import NO_METHODS, Methods, obstacle

UNKNOWABLE = 1e20  # a variance this many times the noise's is the rounding of a singular system
# By the data's id, which stays theirs as long as the problem that holds them lives, and by m.
_PLAIN: WeakValueDictionary[tuple[int, int], Problem] = WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class Plan:
    """`nodes` is None where x is not a line. The fields after `methods` are filled in by estimation."""

    data: Observations
    nodes: Nodes | None
    penalty: Penalty
    noise: Noise = INDEPENDENT
    basis: Basis | None = None
    methods: Methods = NO_METHODS
    points: Array | None = None  # the x and the y that the curve passes through
    estimates_rho: bool = False
    robust_factors: Array | None = None
    flexibility: Flexibility | None = None
    noise_profile: NoiseProfile | None = None
    block: int = 1  # the rows in each mean, for filtered noise
    costs: Mapping[str, float] = field(default_factory=dict)  # in deviance, of what each method has fitted
    notes: tuple[str, ...] = ()

    @classmethod
    def check(
        cls, x: Any, y: Any, weights: Any, penalty: Penalty, noise: Any, basis: Any, methods: Methods
    ) -> "Plan":
        sites, missing, clock = penalty.sites(x)
        penalty = penalty.along(clock)
        terms, units = named_terms(basis, len(sites))
        columns = [term for term in terms.values() if not callable(term)]
        for column in columns:
            missing = missing | np.isnan(column)
        data = Observations.of_sites(sites, missing, y, weights, clock)
        if methods.average_ties:
            data = Means.of_ties(data, *map(data.keep, columns))
        plan = cls(data, penalty.nodes(data), penalty, methods=methods)
        shape = checked_shape(methods.shape)
        left_to_do = replace(methods, average_ties=False) if methods.average_ties else methods
        if reason := plan.obstacle_to(noise_kind(noise), left_to_do, bool(terms)):
            raise InputError(reason)
        if methods.through:
            plan = replace(plan, points=checked_points(methods.through, data, shape, penalty.repeats_after))
        plan._check_count(len(terms))
        if noise is not None or terms:
            noise, basis = checked_noise(noise, data), Basis.at_data(terms, units, data) if terms else None
            plan = replace(plan, noise=noise, basis=basis, estimates_rho=noise.is_estimated)
        plan._check_identified()
        return plan

    def obstacle_to(self, noise: str, methods: Methods, basis: bool = False) -> str:
        tied = 0 if self.nodes is None else self.data.n - self.nodes.distinct
        return obstacle(self.penalty.kind, noise, methods, self.data.n, tied, self.m, basis)

    def _check_count(self, regressors: int) -> None:
        distinct = self.data.n if self.nodes is None else self.nodes.distinct
        least = max(2, 1 + (0 if self.nodes is None else self.process.null_dimension))
        if distinct < least or self.data.n < least + regressors:
            needs = "This penalty" if self.penalty.given else f"m = {self.m}"
            rows = f", and {least + regressors} rows with its basis" if regressors else ""
            problem = f"{needs} needs at least {least} points with distinct x{rows}, got {distinct}."
            raise InputError(" ".join([problem, *self.data.notes]))

    def _check_identified(self) -> None:
        """Refuse unpenalised functions that the data cannot tell apart. The dense engine checks its own."""
        if self.is_dense or (self.basis is None and self.penalty.has_free_order):
            return
        engine = replace(self, noise=INDEPENDENT).filter(np.zeros(self.data.n))
        limit = engine.solve(engine.s_limits[1])
        with np.errstate(all="ignore"):
            if self.basis is not None:
                sizes = (self.basis.values**2).sum(axis=0)
                for name, size in zip(self.basis.names, limit.coefficients()[1] * sizes, strict=True):
                    if not 0 < size < UNKNOWABLE:
                        raise InputError(
                            f"“{name}” cannot be told from the other unpenalised functions, such as the "
                            "spline's own constant and trend: leave it out of the basis."
                        )
            x = self.line.rows_x[:: max(1, self.data.n // 100)]
            variance = limit.evaluate(x[:-1] + 0.37 * np.diff(x), 0)[1]
        if not self.penalty.has_free_order and not (variance < UNKNOWABLE).all():
            raise InputError(
                "The data cannot fix the functions that L leaves unpenalised: they die away, or repeat, "
                "between neighbouring x. Choose a slower L, or a stationary one."
            )

    @property
    def m(self) -> int:
        """The penalty's order, or 0 for a `Kernel`."""
        return self.penalty.order

    @property
    def shape(self) -> Shape | None:
        return checked_shape(self.methods.shape)

    @property
    def line(self) -> Nodes:
        """The nodes, for whatever needs x to be a line."""
        if self.nodes is None:
            raise InputError("This needs x on a line, and is not supported with a Kernel.")
        return self.nodes

    @cached_property
    def process(self) -> Process:
        return self.penalty.process(self.line.span)

    @property
    def centred(self) -> bool:
        """Whether a constant may be taken off y, and put back afterwards."""
        return self.nodes is not None and self.process.keeps_constants

    @property
    def is_dense(self) -> bool:
        return self.nodes is None or self.noise.needs_dense

    @cached_property
    def weighted(self) -> Observations:
        """The rows with their final weights. Those are not scaled again, so σ̂ stays that of a trusted row."""
        data, factors = self.data, self.robust_factors
        if self.noise_profile is not None:
            factors = (1.0 if factors is None else factors) / self.noise_profile.at(data.x)
        if factors is None:
            return data
        return replace(data, weights=frozen(factors if data.weights is None else data.weights * factors))

    def with_order(self, m: int) -> "Plan":
        return replace(self, penalty=self.penalty.with_order(m), flexibility=None)

    def with_y(self, y: Array) -> "Plan":
        return replace(self, data=replace(self.data, y=frozen(y)))

    def with_cost(self, method: str, deviance: float) -> "Plan":
        return replace(self, costs={**self.costs, method: deviance})

    def with_rows(self, means: Observations) -> "Plan":
        """The same model for means of its rows, without whatever was found row by row."""
        basis = self.basis
        if basis is not None and isinstance(means, Means):
            basis = replace(basis, values=means.average(basis.values), unaveraged=basis.values)
        nodes = self.penalty.nodes(means)
        return replace(self, data=means, nodes=nodes, basis=basis, robust_factors=None, noise_profile=None)

    def part(self, rows: Indices) -> "Plan":
        """The same model on some of the rows, with their final weights, and regressors that vary there."""
        data, basis = self.weighted, self.basis
        weights = None if data.weights is None else data.weights[rows]
        part = Observations(data.x[rows], data.y[rows], weights, data.clock, len(rows), None)
        if basis is not None:
            varies = np.ptp(basis.values[rows], axis=0) > 0
            basis = replace(basis, values=basis.values[rows][:, varies]) if varies.any() else None
        return replace(self.with_rows(part), basis=basis)

    def with_note(self, note: str) -> "Plan":
        return replace(self, notes=(*self.notes, note))

    @property
    def _regressors(self) -> Array | None:
        return None if self.basis is None else self.basis.values

    def _system(self, y: Array, weights: Array | None, decay: float | None = None) -> System:
        nodes = self.line.in_steps(self.process.longest_step, self.m)
        return System(
            self.process, nodes, nodes.from_rows(y), weights, self._regressors, decay, self.flexibility
        )

    def filter(self, y: Array) -> Filter:
        weights, variances = self.weighted.weights, self.noise.variances
        if variances is None:
            return filter_for(self._system(y, weights, self.noise.decay(self.line)))
        return filter_for(
            self._system(y, (1.0 if weights is None else weights) / variances), known_variances=True
        )

    def engine(self, y: Array) -> Engine:
        if not self.is_dense:
            return self.filter(y)
        x, factor = self.data.x, self.noise.factor(self.weighted)
        if self.nodes is None:
            return Dense(self.penalty.covariance(x, 1.0), x, y, factor, self._regressors)
        prior = self.penalty.covariance(x, self.nodes.span)
        return KnownNoise(prior, x, y, factor, self._regressors, self._white_filter)

    def _white_filter(self, y: Array) -> Filter:
        return filter_for(self._system(y, None))

    def problem(self) -> Problem:
        """Several trials begin or end with the plain spline, and share its searches while any holds it."""
        is_white = self.noise is INDEPENDENT or (isinstance(self.noise, AR1) and not self.noise.rho)
        parts = self.penalty.given, self.basis, self.flexibility
        if not is_white or self.weighted is not self.data or any(part is not None for part in parts):
            return Problem(self.weighted, self.engine, self.centred)
        if (problem := _PLAIN.get(key := (id(self.data), self.m))) is None:
            problem = _PLAIN[key] = Problem(self.data, self.engine, self.centred)
        return problem
