"""The search for many problems on one x at once. It takes the ladder's own steps, so each λ is the same."""

from collections.abc import Sequence

import numpy as np

from smoothing.solver.choice.problem import Problem
from smoothing.solver.choice.rules import criterion
from smoothing.solver.choice.search import AT_LIMIT, MEDIUM, STENCIL, TIE, vertex_of_stencil
from smoothing.solver.engines.contract import Scan
from smoothing.solver.engines.filter.engine import Filter, scan_each
from smoothing.solver.inputs.arrays import Array

RULES_TOGETHER = ("gcv", "reml")
AROUND = np.arange(-MEDIUM, MEDIUM)  # rungs about a dip


def choose_together(problems: Sequence[Problem], rule: str) -> list[float | None]:
    """Each λ, or None where an optimum is at a limit or in doubt, and so needs a search of its own.

    The engines are filters without ties, which differ in y alone.
    """
    first, engines = problems[0], [problem.engine for problem in problems]
    filters = [engine for engine in engines if isinstance(engine, Filter)]
    ladder, engine = first.chooser.ladder, first.engine

    def scores(series: np.ndarray, rungs: np.ndarray) -> tuple[Array, Scan]:
        scan = scan_each([filters[k] for k in series], ladder.s(rungs))
        size = scan._replace(log_determinant=scan.log_determinant - first.chooser.smoothest_log_determinant)
        return criterion(rule, engine.n, engine.null_dimension, 0.0, scan, size), scan

    rungs, everyone = np.arange(ladder.coarse[0], ladder.coarse[-1] + 1, MEDIUM), np.arange(len(problems))
    values, coarse = scores(everyone, np.tile(rungs, (len(problems), 1)))
    left, middle, right = values[:, :-2], values[:, 1:-1], values[:, 2:]
    # As in `Ladder.minima`, but with twice the allowance, since no finer pass follows elsewhere.
    may_be_least = 2 * middle - np.maximum(left, right) <= values.min(axis=1, keepdims=True)
    series, dips = np.nonzero((middle <= left) & (middle <= right) & may_be_least)
    chosen: list[float | None] = [None] * len(problems)
    if not len(series):
        return chosen
    fine_rungs = rungs[1 + dips, None] + AROUND
    fine, scan = scores(series, fine_rungs)
    margin = np.minimum(*ladder.df_margins(scan))
    noise = np.array(
        [(engine.n + engine.largest_weight) * problem.chooser.rounding**2 for problem in problems]
    )
    least = np.where(coarse.rss[:, -1] > noise, values[:, [0, -1]].min(axis=1) * (1 - TIE), -np.inf)
    for row, (k, best) in enumerate(zip(series.tolist(), fine.argmin(axis=1).tolist(), strict=True)):
        if not STENCIL[-1] <= best < len(AROUND) - STENCIL[-1] or margin[row, best] < AT_LIMIT:
            chosen[k], least[k] = None, -np.inf
            continue
        offset, value = vertex_of_stencil(fine[row, best + STENCIL])
        if value < least[k]:
            chosen[k], least[k] = float(ladder.s(fine_rungs[row, best] + offset)) / engine.n, value
    return chosen
