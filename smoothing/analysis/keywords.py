"""From the keywords of `smoothing.fit` back to plain values: the reverse of `Model.arguments`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from smoothing.analysis.options import OPTIONS, Kind
from smoothing.data.dataset import Dataset
from smoothing.errors import InputError
from smoothing.solver import AR1, LSpline, Periodic, Step

AMOUNTS = ("lam", "df", "width", "cutoff")  # the ways to say how much to smooth


def option_values(keywords: Mapping[str, Any], dataset: Dataset | None = None) -> dict[str, Any]:
    """The value of each option that `keywords` set, by its name. Places and columns need the `dataset`.

    The amount of smoothing and σ are not options, and are ignored.
    """
    values: dict[str, Any] = {}
    for name in sorted(keywords, key=lambda name: name == "penalty"):  # a penalty's own order wins
        value = keywords[name]
        if name == "m":
            values |= {"auto_order": True} if value == "auto" else {"m": value, "auto_order": False}
        elif name == "penalty":
            values |= _penalty(value)
        elif name == "noise" and (value is None or isinstance(value, AR1)):
            values |= {"rho": value and value.rho, "covariance": None}
            values["noise"] = "ar1" if value else "independent"
        elif name == "basis" and dataset is not None:
            values |= _basis(value or {}, dataset)
        elif name not in (*AMOUNTS, "sigma"):
            values[name] = _plain(name, value, dataset)
    return values


def _plain(name: str, value: Any, dataset: Dataset | None) -> Any:
    option = OPTIONS.get(name)
    if option is None or not option.is_keyword:
        raise InputError(f"No setting or flag can hold this value of {name}.")
    if option.kind is not Kind.POINTS:
        return value
    if value is None or not len(value):
        return ()
    if dataset is None:
        raise InputError(f"{name} cannot be placed without the data.")
    x, y = np.array(value, dtype=float).T
    return tuple(np.column_stack([dataset.to_axis(x), dataset.scales.shown_y(y)]).ravel().tolist())


def _penalty(penalty: Any) -> dict[str, Any]:
    if penalty is None:
        return {"penalty": "polynomial"}
    if isinstance(penalty, Periodic):
        return {"penalty": "periodic", "period": penalty.period, "m": penalty.m}
    if isinstance(penalty, LSpline):
        return {"penalty": "free", "coefficients": penalty.coefficients, "stationary": penalty.stationary}
    raise InputError("No setting or flag can hold a Kernel.")


def _basis(basis: Any, dataset: Dataset) -> dict[str, Any]:
    terms = basis if isinstance(basis, Mapping) else dict(enumerate(basis))
    steps = [term.at for term in terms.values() if isinstance(term, Step)]
    columns = [name for name, term in terms.items() if not isinstance(term, Step)]
    if unknown := [name for name in columns if name not in dict(dataset.covariates)]:
        raise InputError(f"The regressor {unknown[0]!r} is neither a step nor a column of the data.")
    places = dataset.to_axis(np.array(steps, dtype=float))
    return {"steps": tuple(places.tolist()), "covariates": tuple(columns)}
