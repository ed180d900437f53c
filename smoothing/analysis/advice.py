"""A fit's advice in the user's units, with the remedies that change how the data are taken."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import floor, log10
from typing import Any

import numpy as np

from smoothing.analysis.scale_advice import on_scales
from smoothing.data.dataset import Dataset
from smoothing.solver import Fit
from smoothing.solver.advice.adviser import gap_message
from smoothing.solver.choice.advice import Advice
from smoothing.solver.fitting.access import curve_of
from smoothing.solver.inputs.arrays import Array
from smoothing.solver.posterior.gaps import unbridged_gaps

# Fields of `Selection`, and settings and flags of the same names. `smoothing.fit` takes none of them.
DATA_CHOICES = ("x_scale", "y_scale", "longest_gap")


def changes_data(remedy: Mapping[str, Any]) -> bool:
    return any(name in remedy for name in DATA_CHOICES)


def advice_for(dataset: Dataset, fit: Fit, nu: int = 0) -> tuple[Advice, ...]:
    found = restated(dataset, fit, fit.advice(nu))
    if (scale := on_scales(dataset)) is None:
        return found
    # On the wrong scale, the noise fails its tests and x has gaps for that reason alone.
    return scale, *(each for each in found if each.kind in ("sweeps", "repeats", "derivative"))


def restated(dataset: Dataset, fit: Fit, advice: Iterable[Advice]) -> tuple[Advice, ...]:
    """The library knows only the numbers that it fits, and nothing of dates, scales or blank gaps."""
    kept = []
    for each in advice:
        if each.kind == "gap":
            kept += [*filter(None, [_on_gaps(dataset, fit)])]
        elif each.kind != "wrapping":
            kept.append(each)
        elif dataset.scales.y == "linear":
            kept.append(replace(each, message=each.message.replace("Unwrap y first", "Try an angle's scale")))
    return tuple(kept)


def _on_gaps(dataset: Dataset, fit: Fit) -> Advice | None:
    gaps = unbridged_gaps(curve_of(fit))
    gaps = gaps[~dataset.is_blank(gaps.mean(axis=1))]
    if not len(gaps):
        return None
    lengths = np.ptp(gaps, axis=1)
    ends = dataset.rounded(gaps[lengths.argmax()])
    start, stop = (str(end).replace("T", " ") if dataset.has_dates else f"{end:.7g}" for end in ends)
    action = "Leave the gaps blank" if len(gaps) > 1 else "Leave the gap blank"
    remedy = {"longest_gap": _length_below(float(lengths.min()), np.diff(dataset.x))}
    return Advice("gap", gap_message(start, stop, len(gaps), fit.m), action, remedy)


def _length_below(shortest: float, steps: Array) -> float:
    """A round length that blanks a gap of `shortest`, and if it can no shorter step."""
    below = steps[steps < 0.9 * shortest].max(initial=0)
    unit = 10.0 ** floor(log10(0.95 * shortest))
    coarse, fine = (size * floor(0.95 * shortest / size) for size in (unit, unit / 10))
    return float(f"{coarse if coarse >= below else fine:.2g}")
