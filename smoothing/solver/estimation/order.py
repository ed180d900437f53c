"""Chooses the order m by the least V (Wahba 1978)."""

from smoothing.errors import InputError
from smoothing.solver.choice.rules import Chooser
from smoothing.solver.estimation import correlation
from smoothing.solver.estimation.plan import Plan
from smoothing.solver.model.penalties import HIGHEST_ORDER
from smoothing.solver.runtime.progress import counted


def possible_orders(plan: Plan) -> range:
    if not plan.penalty.has_free_order:
        raise InputError("Only polynomial and periodic splines have orders to compare")
    usable_x = plan.line.distinct - (plan.basis.values.shape[1] if plan.basis else 0)
    # Two contrasts at least: with one, V does not depend on λ.
    least = max(1, plan.shape.order) if plan.shape else 1
    highest = HIGHEST_ORDER if plan.process.periodic else min(HIGHEST_ORDER, max(least, usable_x - 2))
    return range(least, highest + 1)


def _least_gcv(chooser: Chooser) -> float:
    return 0.0 if chooser.is_exact_at_limit else max(chooser.minima("gcv")[0][1], chooser.rounding**2)


def estimate(plan: Plan) -> Plan:
    """The lowest of any orders that are equally good."""
    if not plan.methods.auto_order:
        return plan
    problems = {m: plan.with_order(m).problem() for m in counted("Choosing the order", possible_orders(plan))}
    on_means = any(problem.rests_on_ties("gcv") for problem in problems.values())
    least = {
        m: _least_gcv(problem.chooser.of_means(problem.ties) if on_means else problem.chooser)
        for m, problem in counted("Choosing the order", list(problems.items()))
        if m == 1 or problem.resolves("gcv")
    }
    if skipped := [str(m) for m in problems if m not in least]:
        plan = plan.with_note(
            f"The dense solver cannot resolve m = {', '.join(skipped)}, so m was chosen among the others."
        )
    best = next(m for m, score in least.items() if score <= min(least.values()) * (1 + 1e-9))
    return plan if best == plan.m else correlation.estimate(plan.with_order(best))
