"""The page's names for things, and how it writes numbers."""

from smoothing.dashboard.scene import Scene
from smoothing.dashboard.settings import MANUAL
from smoothing.data import wording as shared
from smoothing.data.wording import number

RULE_NAMES = {**shared.RULE_NAMES, MANUAL: "Manual"}
DERIVATIVE_NAMES = {1: "first", 2: "second", 3: "third", 4: "fourth", 5: "fifth"}


def ratio(value: float | None) -> str:
    return f"{value:.2f}" if value is not None and value < 1000 else number(value)


def derivative_caveat(m: int, nu: int) -> str:
    """What the reader should know when order `m` is too low for derivative `nu`."""
    if nu < m:
        return ""
    if nu >= 2 * m:
        effect = "is zero between the points"
    elif nu == 2 * m - 1:
        effect = "is a step function, with no band"
    else:
        effect = "is forced to zero at both ends, and has no band"
    return f"With m = {m} the {DERIVATIVE_NAMES[nu]} derivative {effect}. Use m = {nu + 1} or more."


def summary(scene: Scene) -> str:
    rule = scene.snapshot.rule
    how = "set by hand" if rule == MANUAL else f"chosen by {RULE_NAMES[rule]}"
    return f"{scene.dataset.name}: {scene.fit.n:,} points, m = {scene.fit.m}, λ\N{NO-BREAK SPACE}{how}."
