"""From the flags of `model_flags` to a model, and from a remedy back to flags."""

from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from smoothing.analysis.model import PENALTY_FIELDS, Model
from smoothing.commands.inputs import coordinate
from smoothing.data.covariance import read_covariance
from smoothing.data.dataset import Dataset

AMOUNTS = ("lam", "df", "width", "cutoff")  # the ways to say how much to smooth
WITHOUT_DEFAULT = ("period", "time_constant", "coefficients")


def _flag(name: str) -> str:
    return "--m auto" if name == "auto_order" else "--" + name.replace("_", "-")


def _penalty_fields(options: Namespace) -> dict[str, Any]:
    values = {
        "m": None if options.m == "auto" else options.m,
        "auto_order": options.m == "auto" or None,
        "period": options.period,
        "time_constant": options.time_constant,
        "coefficients": options.coefficients and tuple(options.coefficients),
        "stationary": options.stationary or None,
    }
    read = PENALTY_FIELDS[options.penalty]
    for name, value in values.items():
        if value is not None and name not in read:
            readers = ", ".join(penalty for penalty, fields in PENALTY_FIELDS.items() if name in fields)
            raise ValueError(
                f"{_flag(name)} has no effect with --penalty {options.penalty}. It goes with: {readers}."
            )
        if value is None and name in read and name in WITHOUT_DEFAULT:
            raise ValueError(f"--penalty {options.penalty} needs {_flag(name)}.")
    return {name: value for name, value in values.items() if value is not None}


def _noise_fields(options: Namespace) -> dict[str, Any]:
    if options.rho is not None and options.noise != "ar1":
        raise ValueError("--rho has no effect without --noise ar1.")
    if options.covariance is None:
        return {"noise": options.noise or "independent", "rho": options.rho}
    if options.noise:
        raise ValueError("Give --noise or --covariance, not both.")
    try:
        content = options.covariance.read_bytes()
    except OSError as error:
        raise ValueError(f"--covariance {options.covariance} cannot be opened: {error.strerror}.") from None
    return {"noise": "matrix", "covariance": read_covariance(options.covariance.name, content)}


def model(options: Namespace) -> Model:
    """The model but for its steps, which need the data. A flag that it would ignore is an error."""
    fields = _penalty_fields(options) | _noise_fields(options)
    return Model(penalty=options.penalty, robust=options.robust, average_ties=options.average_ties, **fields)


def with_steps(model: Model, dataset: Dataset, options: Namespace) -> Model:
    steps = (coordinate("--steps", word, dataset.has_dates, dataset.zone) for word in options.steps or ())
    return replace(model, steps=tuple(steps))


def amount(options: Namespace) -> dict[str, Any]:
    """The keywords of `Smoother.fit`."""
    return {name: value for name in (*AMOUNTS, "sigma") if (value := getattr(options, name)) is not None}


def remedy_flags(remedy: Mapping[str, Any], options: Namespace) -> tuple[list[str], list[str]]:
    """The words to add to the command, and the flags to take out of it, to follow a piece of advice."""
    if "m" in remedy and "m" not in PENALTY_FIELDS[options.penalty]:
        return [], []
    added, displaced = [], []
    for name, value in remedy.items():
        if isinstance(value, bool):
            added += [_flag(name)] * value
        elif name == "noise":
            added += ["--noise", "ar1"]
            displaced += ["rho", "covariance"]
        elif name == "penalty":  # it only repeats the new order
            continue
        else:
            added += [_flag(name), f"{value:.6g}" if isinstance(value, float) else str(value)]
        displaced += AMOUNTS if name in AMOUNTS else [name]
    given = [name for name in dict.fromkeys(displaced) if _is_given(getattr(options, name))]
    return added, [_flag(name) for name in given]


def _is_given(value: Any) -> bool:
    return value is not None and value is not False
