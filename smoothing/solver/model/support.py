"""Which parts of a model go together. The library raises the reason, and the page hides the choice."""

from dataclasses import dataclass
from typing import Any

MOST_SITES = 4000  # rows for the dense engine
_CLASS_NAMES = {"periodic": "Periodic", "lspline": "LSpline", "kernel": "Kernel"}
_PENALTIES_FOR = {
    "adaptive": ("polynomial",),
    "shape": ("polynomial",),
    "season": ("polynomial", "lspline"),
    "through": ("polynomial", "periodic", "lspline"),
    "varying_noise": ("polynomial", "periodic", "lspline"),
    "filtered_noise": ("polynomial", "lspline"),
}


@dataclass(frozen=True, kw_only=True)
class Methods:
    """What is to be done to the rows, or found from them, before λ is chosen."""

    auto_order: bool = False
    robust: bool = False
    average_ties: bool = False
    adaptive: bool = False
    varying_noise: bool = False
    filtered_noise: bool | int = False  # or the count of rows in each mean
    season: Any = None  # its period
    shape: str | None = None  # these two hold the fit once λ is chosen
    through: tuple[Any, ...] = ()


NO_METHODS = Methods()


def obstacle(
    penalty: str, noise: str, methods: Methods, rows: int = 0, tied: int = 0, m: int = 2, basis: bool = False
) -> str:
    """Why the model is refused for so many rows, of which `tied` repeat an x. Empty if it is not.

    `penalty` is "polynomial", "periodic", "lspline" or "kernel". `noise` is "independent", "ar1" or "matrix".
    """
    named = _CLASS_NAMES.get(penalty)
    if methods.auto_order and penalty in ("lspline", "kernel"):
        return f'm="auto" is not supported with {named}, which sets its own order'
    if methods.robust and noise != "independent":
        return "robust=True is not supported with correlated noise: leave the outliers out instead"
    for name, penalties in _PENALTIES_FOR.items() if named or noise == "matrix" else ():
        if getattr(methods, name) and noise == "matrix":
            return f"{name} is not supported with a noise covariance, which is taken as known"
        if getattr(methods, name) and penalty not in penalties:
            return f"{name} is not supported with {named}: use the polynomial spline"
    if methods.season and (methods.filtered_noise or methods.through):
        other = "through" if methods.through else "filtered_noise, whose means would blur it: use AR(1) noise"
        return f"season is not supported with {other}"
    if methods.shape and (basis or methods.season):
        return "shape is not supported with regressors, steps or a season, which need not keep it"
    if methods.shape in ("convex", "concave") and m < 2 and not methods.auto_order:
        return f"A {methods.shape} shape is not supported with m = 1: use m = 2 or more"
    if noise == "ar1" and penalty in ("periodic", "kernel"):
        return f"AR(1) noise is not supported with a {named} penalty: give its covariance matrix instead."
    if noise == "ar1" and tied and not (methods.average_ties or methods.filtered_noise):
        return (
            f"AR(1) noise is not supported with tied x, whose noise it would make equal: {tied:,} rows "
            "repeat an x. Average them first, with average_ties."
        )
    if rows > MOST_SITES and (penalty == "kernel" or noise == "matrix"):
        what = "A Kernel" if penalty == "kernel" else "A noise covariance"
        return f"{what} needs the dense solver, which takes up to {MOST_SITES:,} rows, got {rows:,}"
    return ""
