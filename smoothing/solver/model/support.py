"""Which parts of a model go together. The library raises the reason, and the page hides the choice."""

from dataclasses import dataclass

MOST_SITES = 4000  # rows for the dense engine
_CLASS_NAMES = {"periodic": "Periodic", "lspline": "LSpline", "kernel": "Kernel"}


@dataclass(frozen=True)
class Methods:
    """What is to be done to the rows, or found from them, before λ is chosen."""

    auto_order: bool = False
    robust: bool = False
    average_ties: bool = False


NO_METHODS = Methods()


def obstacle(penalty: str, noise: str, methods: Methods, rows: int = 0, tied: int = 0) -> str:
    """Why the model is refused for so many rows, of which `tied` repeat an x. Empty if it is not.

    `penalty` is "polynomial", "periodic", "lspline" or "kernel". `noise` is "independent", "ar1" or "matrix".
    """
    named = _CLASS_NAMES.get(penalty)
    if methods.auto_order and penalty in ("lspline", "kernel"):
        return f'm="auto" is not supported with {named}, which sets its own order'
    if methods.robust and noise != "independent":
        return "robust=True is not supported with correlated noise: leave the outliers out instead"
    if noise == "ar1" and penalty in ("periodic", "kernel"):
        return f"AR(1) noise is not supported with a {named} penalty: give its covariance matrix instead."
    if noise == "ar1" and tied and not methods.average_ties:
        return (
            f"AR(1) noise is not supported with tied x, whose noise it would make equal: {tied:,} rows "
            "repeat an x. Average them first, with average_ties."
        )
    if rows > MOST_SITES and (penalty == "kernel" or noise == "matrix"):
        what = "A Kernel" if penalty == "kernel" else "A noise covariance"
        return f"{what} needs the dense solver, which takes up to {MOST_SITES:,} rows, got {rows:,}"
    return ""
