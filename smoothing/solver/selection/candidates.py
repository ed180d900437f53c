"""The parts that a model may have, and its orders: what each must gain, and which facts rule it out."""

from collections.abc import Callable
from typing import NamedTuple

from smoothing.solver.selection.facts import Facts

ADAPTIVE, CORRELATED, VARYING, ROBUST = "adaptive", "correlated", "varying_noise", "robust"
Parts = frozenset[str]
BY_CHANCE = 4.0  # in deviance: what one needless parameter gains in one draw of 20


class Candidate(NamedTuple):
    """`margin` is the deviance that it must gain beyond its cost."""

    margin: float
    is_ruled_out: Callable[[Facts], bool]


PARTS = {
    ADAPTIVE: Candidate(2.0, lambda facts: facts.is_binary_or_rare),
    CORRELATED: Candidate(BY_CHANCE, lambda facts: False),
    VARYING: Candidate(6.0, lambda facts: facts.is_binary_or_rare or facts.has_even_scatter),
    ROBUST: Candidate(
        6.0, lambda facts: facts.is_binary_or_rare or facts.is_counts or not facts.has_far_rows
    ),
}
# These margins are in n·log V. The quintic is preferred, since its slope and curvature both have bands. The
# cubic draws a rougher curve for the same V, so it needs more than the ten or so that refitting moves V by.
# Across a long gap, any order above the cubic swings.
ORDERS = {
    2: Candidate(12.0, lambda facts: False),
    3: Candidate(0.0, lambda facts: facts.has_long_gap),
    4: Candidate(8.0, lambda facts: facts.has_long_gap),
}


def possible_parts(facts: Facts) -> Parts:
    if facts.has_few_rows:
        return frozenset()
    return frozenset(name for name, part in PARTS.items() if not part.is_ruled_out(facts))
