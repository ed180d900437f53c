"""The one search for the model, which `auto`, `suggest`, the advice and `filtered_noise=True` all read.

It takes the shortest block of rows whose means show noise. The likelihoods of different means cannot be
compared, so only the vetoes choose among blocks. See "Choosing the model" in docs/method.md.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from smoothing.solver.estimation import diagnostics, filtered_noise, robust
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.inputs.means import Means
from smoothing.solver.model.noise import AR1, INDEPENDENT
from smoothing.solver.model.support import Methods
from smoothing.solver.runtime.progress import counted, during
from smoothing.solver.selection import vetoes
from smoothing.solver.selection.candidates import ADAPTIVE, CORRELATED, ROBUST, VARYING, Parts
from smoothing.solver.selection.stepwise import Stepwise
from smoothing.solver.selection.trial import Trial, with_parts

CHOOSING = "Choosing the model"
FEWEST_MEANS, MOST_MEANS = 40, 5000  # with more, a shorter block would add nothing to the choice
FEW_TIES = 0.1  # of the rows: so few are averaged, rather than rule out correlated noise
SOME_NOISE = 0.6  # of the rows: a fit with more df has found no floor of noise under the signal


class Outcome(NamedTuple):
    """Scores compare at one order and block. `veto` says why the trial was rejected, if it was."""

    trial: Trial
    score: float
    veto: str | None


@dataclass(frozen=True, eq=False)
class ChosenModel:
    """`block` is 1 if the rows' own noise is white, although a `trial` on many rows is made on means."""

    trial: Trial
    parts: Parts
    block: int
    shows_noise: bool
    averages_ties: bool

    @property
    def keywords(self) -> dict[str, Any]:
        """Of `smoothing.fit`, without those at their defaults."""
        optional = {
            "noise": CORRELATED in self.parts and AR1(),
            **{part: part in self.parts for part in (ADAPTIVE, VARYING, ROBUST)},
            "filtered_noise": self.block > 1 and self.block,
            "average_ties": self.averages_ties,
        }
        return {"m": self.trial.plan.m, "lam": "reml"} | {name: on for name, on in optional.items() if on}


class ModelSearch:
    """With `any_order` the order is chosen too, starting from the plan's, which is then the cubic."""

    def __init__(self, plan: Plan, any_order: bool = False) -> None:
        found = dict[str, Any](robust_factors=None, flexibility=None, noise_profile=None, costs={}, notes=())
        plan = with_parts(replace(plan, **found), frozenset())
        self._merges_ties = 0 < plan.data.n - plan.line.distinct <= FEW_TIES * plan.data.n
        self._averages_ties = isinstance(plan.data, Means)
        self.plan = plan.with_rows(Means.of_ties(plan.data)) if self._merges_ties else plan
        self._any_order = any_order
        self._by_block: dict[int, Stepwise] = {}

    def at(self, block: int) -> Stepwise:
        if block not in self._by_block:
            self._by_block[block] = Stepwise(self.plan, block)
        return self._by_block[block]

    @cached_property
    def blocks(self) -> list[int]:
        """Of 1, 2, 4, …, the lengths that leave enough means, and not too many."""
        distinct = self.plan.line.distinct
        if self.plan.obstacle_to(INDEPENDENT.kind, Methods(filtered_noise=True)):
            return [1]
        lengths = (2**power for power in range(max(1, (distinct // FEWEST_MEANS).bit_length())))
        return [block for block in lengths if distinct // block <= MOST_MEANS]

    def accepted(self) -> Iterator[Trial]:
        """The best model at each length of block that has one, from the shortest."""
        if self.at(1).trial().best.problem.chooser.is_exact_at_limit:
            return
        for block in counted(CHOOSING, self.blocks):
            if trial := self.at(block).best_parts(self._any_order):
                yield trial

    @cached_property
    def chosen(self) -> ChosenModel:
        if (trial := next(self.accepted(), None)) is None:
            return self._with_little_noise()
        return self.model_of(self._with_best_order(trial))

    @property
    def outcomes(self) -> list[Outcome]:
        """Every trial that the choice needed, and any made since, from the shortest block."""
        _ = self.chosen
        trials = (trial for _, models in sorted(self._by_block.items()) for trial in models.trials.values())
        return [Outcome(trial, trial.score, vetoes.first(vetoes.ALL, trial)) for trial in trials]

    def model_of(self, trial: Trial, shows_noise: bool = True) -> ChosenModel:
        """The model for the rows, from a trial on them or on their means."""
        parts, block = trial.parts, trial.plan.block
        if block == self.blocks[0] > 1 and CORRELATED not in parts and self._are_rows_white:
            parts, block = parts | {ROBUST} if self._has_hidden_spikes(trial) else parts, 1
        if trial.plan.flexibility is None:
            parts -= {ADAPTIVE}
        averages = self._averages_ties or (self._merges_ties and (CORRELATED in parts or block > 1))
        return ChosenModel(trial, parts, block, shows_noise, averages)

    def _with_best_order(self, trial: Trial) -> Trial:
        with during(CHOOSING):
            return self.at(trial.plan.block).best_order(trial) if self._any_order else trial

    def _with_little_noise(self) -> ChosenModel:
        """No block shows noise, so the curve keeps the rows' shape."""
        models, n = self.at(1), self.plan.data.n
        if models.trial().best.problem.chooser.is_exact_at_limit:
            return self.model_of(models.trial(), shows_noise=False)
        parts = frozenset(filter(models.supports, [ADAPTIVE]))
        if self._any_order and models.facts.is_piecewise_constant:  # a higher order would ring at each step
            return self.model_of(models.trial(*parts, m=1), shows_noise=False)
        if n > 4 * MOST_MEANS:  # too many rows to try each order
            return replace(
                self.model_of(models.trial(), models.trial().best.df < SOME_NOISE * n), parts=parts
            )
        trial = self._with_best_order(models.trial(*parts))
        return self.model_of(trial, trial.best.df < SOME_NOISE * n)

    @cached_property
    def _are_rows_white(self) -> bool:
        """Whether one λ leaves uncorrelated residuals, so that the means served only to save time."""
        pilot = self.at(1).trial()
        if vetoes.follows_rows(pilot):
            return False
        residuals = INDEPENDENT.whiten(pilot.best.solve().residuals(), self.plan.data, self.plan.nodes)
        # Signs, so that a few sharp features do not count. The fit itself takes off about df/n.
        lags, n = diagnostics.autocorrelation(np.sign(residuals), 8)[1:], len(residuals)
        return bool(np.abs(lags).max() < 0.02 + 3 / sqrt(n) + pilot.best.df / n)

    def _has_hidden_spikes(self, trial: Trial) -> bool:
        """Long means dilute outliers, so only the rows show them."""
        facts = self.at(1).facts
        if facts.is_binary_or_rare or facts.is_counts:
            return False
        return robust.lone_spikes(replace(self.plan, noise_profile=trial.plan.noise_profile)) > 1


def with_block(plan: Plan) -> Plan:
    """The plan with the count of rows that `filtered_noise=True` asks for: that which `auto` would take.

    Where `auto` would model the rows' noise as AR(1) instead, and the plan does not, it is the shortest
    block that needs no such model, or else the longest that shows noise.
    """
    rows = filtered_noise.averaged(plan, 1)
    any_order = rows.penalty.has_free_order and rows.line.distinct > 2
    search, model = ModelSearch(rows.with_order(2) if any_order else rows, any_order), None
    for rank, model in enumerate(map(search.model_of, search.accepted())):
        if CORRELATED not in model.parts or plan.noise.kind == AR1.kind or (rank == 0 and model.block > 1):
            break
    if model is None:
        plan = plan.with_note("No block length left independent noise, so the rows were not averaged.")
    return replace(plan, methods=replace(plan.methods, filtered_noise=model.block if model else 1))
