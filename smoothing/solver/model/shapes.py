"""What a caller can know of the curve itself: its shape, and points that it passes through."""

from typing import Any, NamedTuple

import numpy as np

from smoothing.errors import InputError
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.inputs.observations import Observations
from smoothing.solver.inputs.units import in_unit

FARTHEST = 1e20  # times the data's range. The variance grows as the distance to the power 2m − 1, and m ≤ 6.


class Shape(NamedTuple):
    """`sign` times the derivative of this `order` is nowhere negative."""

    label: str
    order: int
    sign: int


SHAPES = {
    "increasing": Shape("increasing", 1, 1),
    "decreasing": Shape("decreasing", 1, -1),
    "convex": Shape("convex", 2, 1),
    "concave": Shape("concave", 2, -1),
    "nonnegative": Shape("non-negative", 0, 1),
}


def checked_shape(name: Any) -> Shape | None:
    if name is not None and not (isinstance(name, str) and name in SHAPES):
        raise InputError(f"shape must be one of {', '.join(SHAPES)}, or None, got {name!r}")
    return None if name is None else SHAPES[name]


def pairs(through: Any) -> tuple[tuple[Any, Any], ...]:
    try:
        return tuple((x, y) for x, y in (() if through is None else through))
    except (TypeError, ValueError):
        raise InputError(f"through must list pairs, such as [(0, 0)], got {through!r:.80}") from None


def _is_far(values: Array, data: Array) -> np.ndarray:
    size = np.ptp(data) or abs(data[0]) or 1.0
    return np.abs(values / FARTHEST - data[0] / FARTHEST) > size


def checked_points(
    through: tuple[tuple[Any, Any], ...], data: Observations, shape: Shape | None, period: float | None
) -> Array:
    """Distinct points in the numbers that x and y have become, in two rows, by ascending x."""
    given = [(data.clock.numbers("through", x), in_unit("through", y, data.y_unit)) for x, y in through]
    if not all(np.ndim(value) == 0 and np.isfinite(value) for pair in given for value in pair):
        raise InputError(f"through must list pairs of finite numbers, got {list(through)!r:.80}")
    points = np.array(given)
    if period:
        points[:, 0] %= period
    x, y = np.unique(points, axis=0).T
    if data.n and (far := _is_far(x, data.x) | _is_far(y, data.y)).any():
        raise InputError(
            f"The point ({x[far][0]:g}, {y[far][0]:g}) is too far from the data for a curve to pass through "
            "it. Check the point and its units."
        )
    if (same := np.diff(x) == 0).any():
        first = same.argmax()
        where = "at one phase" if period else "at one x"
        raise InputError(f"The curve cannot pass through both {y[first]:g} and {y[first + 1]:g} {where}.")
    if shape is not None:
        changes = np.diff(np.diff(y) / np.diff(x)) if shape.order == 2 else np.diff(y, shape.order)
        rounding = 1e-12 * np.abs(np.diff(y) / np.diff(x)).max(initial=0) * (shape.order == 2)
        if (shape.sign * changes < -rounding).any():
            raise InputError(
                f"No {shape.label} curve passes through these points: move one, or drop the shape."
            )
    return np.array([x, y])
