"""The page's names for things, and how it writes numbers."""

from smoothing.dashboard.datasets import Dataset
from smoothing.dashboard.scene import Scene
from smoothing.dashboard.settings import MANUAL
from smoothing.data import wording as shared
from smoothing.data.wording import number, superscript

RULE_NAMES = {**shared.RULE_NAMES, MANUAL: "Manual"}
DERIVATIVE_NAMES = {1: "first", 2: "second", 3: "third", 4: "fourth", 5: "fifth"}
LONGEST_NAMES = 10  # characters of x and y together


def ratio(value: float | None) -> str:
    return f"{value:.2f}" if value is not None and value < 1000 else number(value)


def derivative_label(dataset: Dataset, nu: int) -> str:
    """The derivative in the columns' own names, or in y and x where those would not fit on an axis."""
    power = superscript(nu) if nu > 1 else ""
    if dataset.time_unit:
        return f"d{power}y/dt{power} (per {dataset.time_unit}{power})"
    names = dataset.y_label, dataset.x_label
    if len("".join(names)) > LONGEST_NAMES:
        names = "y", "x"
    y, x = (name if len(name) == 1 else f"({name})" for name in names)
    return f"d{power}{y}/d{x}{power}"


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
