"""What is drawn of the criteria for λ: their curves, and the choice that each makes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from smoothing.analysis.picture import Series, Window
from smoothing.solver import Criteria
from smoothing.solver.inputs.arrays import Array

CRITERIA_NAMES = {"gcv": "V", "risk": "R̂", "discrepancy": "S", "error": "R"}
DRAWN_RULES = ("gcv", "risk", "discrepancy")


@dataclass(frozen=True)
class RuleChoice:
    """The λ that one criterion picks. `height` is where its mark sits on the plot of criteria."""

    lam: float
    df: float
    height: float
    inefficiency: float | None


@dataclass(frozen=True, eq=False)
class CriteriaCurves:
    """The criteria over λ and each one's choice, keyed by the solver's names. Free of the current λ."""

    lams: Array
    curves: Mapping[str, Array]
    choices: Mapping[str, RuleChoice]
    variance: float

    def value_range(self, n: int) -> Window:
        """A range that holds the minima and the smooth end, but not S's fall to zero or R̂'s sign change."""
        levels = [choice.height for name, choice in self.choices.items() if name != "risk"]
        levels += [curve[self.lams.argmax()] for curve in self.curves.values()]
        # σ²·df/n is about the size of the least true error, which R̂ estimates.
        levels += [self.variance, self.variance * self.choices["gcv"].df / n]
        usable = [level for level in levels if 0 < level < np.inf] or [1.0]
        return min(usable) / 3, max(usable) * 1.8

    def on_log_axes(self, n: int) -> dict[str, tuple[Series, Series]]:
        """Each curve, and the mark of its choice, which is empty if that lies beyond the curve's ends."""
        usable = np.flatnonzero((self.lams > 0) & (self.lams < np.inf))
        usable = usable[np.argsort(self.lams[usable])]
        lams, floor, parts = self.lams[usable], self.value_range(n)[0] / 10, {}
        for name, values in self.curves.items():
            lam, height = np.array([[self.choices[name].lam], [self.choices[name].height]])
            inside = (lam >= lams.min(initial=np.inf)) & (lam <= lams.max(initial=0)) & (height > floor)
            # A log axis cannot show R̂ where it is negative, so it dives out through the floor.
            parts[name] = Series(lams, np.maximum(values[usable], floor)), Series(lam[inside], height[inside])
        return parts


def true_errors(has_truth: bool, slope_error: bool) -> list[str]:
    if not has_truth:
        return []
    return ["error", "slope_error"] if slope_error else ["error"]


def compare(
    criteria: Criteria, slope_error: bool = False, rules: Sequence[str] = DRAWN_RULES
) -> CriteriaCurves:
    """The curves that are drawn, and the choices of `rules` and of the true errors."""
    errors = true_errors(criteria.has_truth, slope_error)
    drawn = [*DRAWN_RULES, *errors]
    lams = {name: criteria.choice(name) for name in (*rules, *errors)}
    chosen = criteria.at(np.array(list(lams.values())))
    choices = {
        name: RuleChoice(
            lam=lam,
            df=float(chosen.df[index]),
            # A rule whose own curve is not drawn is marked on V.
            height=float(getattr(chosen, name if name in drawn else "gcv")[index]),
            inefficiency=criteria.inefficiency(lam) if errors else None,
        )
        for index, (name, lam) in enumerate(lams.items())
    }
    curves = {name: getattr(criteria, name) for name in drawn}
    return CriteriaCurves(criteria.lams, curves, choices, criteria.sigma**2)
