"""Many series under one model, each with its own λ or all with one width, or each with a model of its own."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from smoothing.errors import InputError, explain
from smoothing.solver.advice.adviser import ADVISER
from smoothing.solver.choice.search import RUNG
from smoothing.solver.choice.together import RULES_TOGETHER, choose_together
from smoothing.solver.curve.fit import Fit
from smoothing.solver.estimation import bandwidth
from smoothing.solver.fitting.batches import ExecutorBatches, LocalBatches, checked_executor
from smoothing.solver.fitting.proposals import Proposer
from smoothing.solver.fitting.smoother import Smoother
from smoothing.solver.inputs.arrays import Array, Indices, check_sigma
from smoothing.solver.measures.features import highest
from smoothing.solver.model.shapes import pairs
from smoothing.solver.runtime.progress import counted

FITTING, CHOOSING, POOLING = "Fitting the series", "Choosing the models", "Finding one width"
AT_ONCE = 128  # series in a batch
SEARCHES_AT_ONCE = 16  # in an executor's batch with `auto`: few, so that it stops soon and ends evenly
AMOUNTS = ("lam", "df", "width", "cutoff", "sigma")  # the keywords of `Smoother.fit`
FIGURES = ("n", "lam", "width", "df", "sigma", "highest_x", "highest", "steepest_x", "steepest")
RATES = tuple(f"fastest_{way}{part}" for way in ("rise", "fall") for part in ("_x", "", "_stderr"))
SHORT = 20_000  # rows, beyond which a pass costs far more than its call
PASSES = 10  # about how many a search makes over its rows


class Rows(NamedTuple):
    """One series. `sequence` is that of `Smoother`."""

    x: Any
    y: Any
    weights: Any = None
    basis: Any = None
    sequence: Indices | None = None


class Fits(Mapping[Hashable, Fit]):
    """Each series' fit by its name. `failures` has the reason for each that has none."""

    def __init__(self, outcomes: Mapping[Hashable, Fit | str]) -> None:
        self._outcomes = dict(outcomes)
        self._fits = {name: fit for name, fit in outcomes.items() if not isinstance(fit, str)}
        self.failures = {name: reason for name, reason in outcomes.items() if isinstance(reason, str)}

    def __getitem__(self, name: Hashable) -> Fit:
        if name in self.failures:
            raise KeyError(f"{name!r} could not be fitted: {self.failures[name]}")
        return self._fits[name]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        failed = f", failed: {', '.join(map(str, self.failures)):.200}" if self.failures else ""
        return f"Fits({len(self):,} series{failed})"

    @cached_property
    def _figures(self) -> list[dict[str, Any]]:
        outcomes = counted("Summarising the series", list(self._outcomes.items()))
        return [{"series": name} | _figures(outcome) for name, outcome in outcomes]

    def figures(self) -> list[dict[str, Any]]:
        """Summarise each series, including those that failed.

        Returns
        -------
        list of dict
            A row for each series. Positions are in the units of x.

        Examples
        --------
        >>> x = np.linspace(0, 6, 200)
        >>> fits = smoothing.fit_many(x, np.column_stack([np.sin(x), np.cos(x)]), df=12)
        >>> [round(row["df"]) for row in fits.figures()]
        [12, 12]
        """
        return [dict(row) for row in self._figures]


def _figures(fit: Fit | str) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(FIGURES + RATES) | {"warnings": "", "error": ""}
    if isinstance(fit, str):
        return row | {"error": fit}
    row |= {name: getattr(fit, name) for name in FIGURES[:5]} | {"warnings": " ".join(fit.warnings)}
    for name, nu in (("highest", 0), ("steepest", 1)) if fit.m else ():
        x, row[name] = highest(fit._curve, nu)
        row[f"{name}_x"] = fit._clock.shown(np.array([x]))[0]
    if fit.m:
        rise, fall = (rate or (None,) * 3 for rate in (fit.fastest_rise(), fit.fastest_fall()))
        row |= zip(RATES, (*rise, *fall), strict=True)
    return row


def _prepared(series: Sequence[Rows], model: dict[str, Any]) -> list[Smoother | str]:
    """A series with the x, weights and basis of the one before takes over its sorting and its checks."""
    prepared: list[Smoother | str] = []
    earlier: tuple[Rows, Smoother] | None = None
    for rows in series:
        try:
            is_alike = earlier and all(a is b for a, b in zip(rows._replace(y=0), earlier[0], strict=True))
            smoother = earlier[1].with_y(rows.y) if earlier and is_alike else None
            if smoother is None:
                smoother = Smoother(**rows._asdict(), **model)
                earlier = (rows._replace(y=0), smoother) if smoother.can_share else earlier
            prepared.append(smoother)
        except ValueError as error:
            prepared.append(explain(error))
    return prepared


def _fitted(series: Sequence[Rows], model: dict[str, Any], amount: dict[str, Any]) -> list[Fit | str]:
    prepared, rule = _prepared(series, model), amount.get("lam", "gcv")
    groups: dict[int, list[Smoother]] = {}
    if isinstance(rule, str) and rule in RULES_TOGETHER and set(amount) <= {"lam"}:
        for smoother in prepared:
            if not isinstance(smoother, str) and smoother.can_share and smoother.engine.rank == smoother.n:
                groups.setdefault(id(smoother.plan.nodes), []).append(smoother)
    made = {id(fit._problem): fit for group in groups.values() for fit in _together(group, rule)}
    return [made.get(id(smoother)) or _fit(smoother, amount) for smoother in prepared]


def _together(group: list[Smoother], rule: str) -> list[Fit]:
    """The fits whose λ one search can find, among short series on one x."""
    if len(group) < 2 or group[0].plan.is_dense or group[0].plan.basis or group[0].n > SHORT:
        return []
    found = [(one, lam) for one, lam in zip(group, choose_together(group, rule), strict=True) if lam]
    return [Fit(lam, rule, None, one, one.solve(lam), _adviser=ADVISER) for one, lam in found]


def _fit(smoother: Smoother | str, amount: dict[str, Any]) -> Fit | str:
    if isinstance(smoother, str):
        return smoother
    try:
        return smoother.fit(**amount)
    except ValueError as error:
        return explain(error)


def _fit_each(smoothers: Sequence[Smoother | str], amount: dict[str, Any]) -> list[Fit | str]:
    return [_fit(smoother, amount) for smoother in counted(FITTING, smoothers)]


def chosen_fit(rows: Rows, sigma: float | None = None) -> Fit:
    """The fit of `smoothing.auto`. `sigma` plays no part in the choice, and is kept for the criteria."""
    fit = Proposer(rows.x, rows.y, rows.weights, rows.sequence).best().fit
    return fit if sigma is None else replace(fit, _given_sigma=check_sigma(sigma))


def _chosen(series: Sequence[Rows], sigma: float | None) -> list[Fit | str]:
    outcomes: list[Fit | str] = []
    for rows in counted(CHOOSING, series):
        try:
            outcomes.append(chosen_fit(rows, sigma))
        except Exception as error:
            outcomes.append(explain(error))
    return outcomes


def _width_ranges(smoothers: Sequence[Smoother]) -> list[tuple[bool, list[float]]]:
    """Whether each is exact at the limit, and its least and greatest widths."""
    return [
        (one.chooser.is_exact_at_limit, [one.width(lam) or np.nan for lam in one.lam_range])
        for one in counted(POOLING, smoothers)
    ]


def _log_scores(smoothers: Sequence[Smoother], rule: str, log_widths: Array) -> list[Array]:
    terms = []
    for smoother in counted(POOLING, smoothers):
        lams = np.clip(bandwidth.lams_for_widths(smoother.plan, np.exp(log_widths)), *smoother.lam_range)
        scores = smoother.chooser_for(rule).score(rule, 0.0, smoother.s(lams))
        terms.append(smoother.n * np.log(np.maximum(scores, smoother.chooser.rounding**2 + 1e-300)))
    return terms


def pooled_width(smoothers: Sequence[Smoother], rule: str, batches: LocalBatches | ExecutorBatches) -> float:
    """That of the least Σ nᵢ·log Vᵢ, or the same for REML. Each series has its own σ, and so its own unit."""
    if not all(bandwidth.has_bandwidth(smoother.plan) for smoother in smoothers):
        raise InputError(
            "shared=True is not supported with a Kernel or a noise covariance, which have no width"
        )
    ranges = batches.map(POOLING, _width_ranges, smoothers)
    voting = [k for k, (is_exact, _) in enumerate(ranges) if not is_exact] or range(len(ranges))
    voters, ends = [smoothers[k] for k in voting], np.log([ranges[k][1] for k in voting])
    low, high = ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max()

    def pooled(log_widths: Array) -> Array:
        return np.sum(batches.map(POOLING, partial(_log_scores, rule=rule, log_widths=log_widths), voters), 0)

    step = RUNG / (2 * max(smoother.m for smoother in voters))
    coarse = np.arange(low, high + 6 * step, 6 * step)
    fine = coarse[pooled(coarse).argmin()] + step * np.arange(-7, 8)
    values = pooled(fine)
    best = int(np.clip(values.argmin(), 1, len(fine) - 2))
    left, middle, right = values[best - 1 : best + 2]
    shift = (left - right) / (2 * bend) if (bend := left - 2 * middle + right) > 0 else 0.0
    return float(np.exp(fine[best] + step * np.clip(shift, -1, 1)))


def _batches(
    rows: Sequence[Rows], auto: bool, executor: Any, options: dict[str, Any]
) -> LocalBatches | ExecutorBatches:
    size = max(np.size(one.y) for one in rows)
    at_once = int(np.clip(1_000_000 // max(size, 1), 2, AT_ONCE))
    if executor is None:
        return LocalBatches(1 if auto else at_once, PASSES * size)
    at_once = min(at_once, SEARCHES_AT_ONCE) if auto else at_once
    return ExecutorBatches(checked_executor(executor), at_once, options | rows[0]._asdict())


def fit_series(
    series: Mapping[Hashable, Rows],
    shared: bool = False,
    auto: bool = False,
    executor: Any = None,
    **options: Any,
) -> Fits:
    """`options` are the keywords of `smoothing.fit`, of which `auto` reads only `sigma`.

    A series that fails is no error, unless all do.
    """
    amount = {name: options.pop(name) for name in AMOUNTS if name in options}
    amount = {name: value for name, value in amount.items() if value is not None}
    options["through"] = pairs(options.get("through"))  # a zip would be spent on the first series
    rows, rule = list(series.values()), amount.get("lam", "gcv")
    if not rows:
        raise InputError("There is no series to fit.")
    pools = shared and not {"width", "cutoff"} & set(amount)
    if pools and ("df" in amount or not (isinstance(rule, str) and rule in RULES_TOGETHER)):
        raise InputError('shared=True chooses one width by "gcv" or "reml". To set it yourself, give width.')
    batches = _batches(rows, auto, executor, options)
    if auto:
        outcomes = batches.map(CHOOSING, partial(_chosen, sigma=amount.get("sigma")), rows)
    elif pools:
        outcomes = batches.map(FITTING, partial(_prepared, model=options), rows)
        if ready := [smoother for smoother in outcomes if not isinstance(smoother, str)]:
            amount = {"width": pooled_width(ready, rule, batches), "sigma": amount.get("sigma")}
            outcomes = batches.map(FITTING, partial(_fit_each, amount=amount), outcomes)
    else:
        outcomes = batches.map(FITTING, partial(_fitted, model=options, amount=amount), rows)
    if all(isinstance(outcome, str) for outcome in outcomes):
        raise InputError(f"No series could be fitted. {next(iter(series))}: {outcomes[0]}")
    return Fits(dict(zip(series, outcomes, strict=True)))
