"""From the flags of `model_flags` to a model, and from a choice or a remedy back to flags."""

from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from smoothing.analysis.advice import changes_data
from smoothing.analysis.keywords import AMOUNTS, option_values
from smoothing.analysis.model import Model
from smoothing.analysis.options import FLAGS, MODEL_FIELDS, OPTIONS, PENALTIES, Kind, Option
from smoothing.commands.inputs import place
from smoothing.commands.model_flags import flag_of
from smoothing.data.covariance import read_covariance
from smoothing.data.dataset import Dataset
from smoothing.data.typed_lists import list_items
from smoothing.errors import InputError
from smoothing.solver import Fit, Smoother
from smoothing.solver.fitting.access import smoother_of
from smoothing.solver.fitting.many import Rows, chosen_fit
from smoothing.solver.inputs.durations import duration

_ON_THE_AXIS = (Kind.PLACES, Kind.POINTS)


def _is_given(value: Any) -> bool:
    return value is not None and value is not False


def _given(options: Namespace) -> dict[str, Any]:
    """The value of each option whose flag was given, by the option's name."""
    values = {option.name: getattr(options, option.argument) for option in FLAGS}
    if values["m"] == "auto":
        values |= {"m": None, "auto_order": True}
    return {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in values.items()
        if _is_given(value)
    }


def _check_penalty(given: Mapping[str, Any]) -> None:
    penalty = given.get("penalty", Model.penalty)
    for option in OPTIONS.values():
        if not (readers := [name for name in option.readers if name in PENALTIES]):
            continue
        if option.name in given and penalty not in readers:
            flag = "--m auto" if option.name == "auto_order" else option.flag
            raise InputError(
                f"{flag} has no effect with --penalty {penalty}. It goes with: {', '.join(readers)}."
            )
        if option.name not in given and penalty in readers and option.kind in (Kind.LENGTH, Kind.NUMBERS):
            raise InputError(f"--penalty {penalty} needs {option.flag}.")


def _check_auto(given: Mapping[str, Any], options: Namespace) -> None:
    if flags := [OPTIONS[name].flag for name in given] + _amount_flags(options):
        raise InputError(
            f"--auto chooses the whole model and λ, so it cannot go with {' or '.join(flags)}. "
            "Run --auto alone, and then change the flags that it prints."
        )


def _amount_flags(options: Namespace) -> list[str]:
    return [f"--{name}" for name in AMOUNTS if getattr(options, name) is not None]


def _known_noise(options: Namespace) -> dict[str, Any]:
    if options.rho is not None and options.noise != "ar1":
        raise InputError("--rho has no effect without --noise ar1.")
    if options.covariance is None:
        return {}
    if options.noise:
        raise InputError("Give --noise or --covariance, not both.")
    try:
        content = options.covariance.read_bytes()
    except OSError as error:
        raise InputError(f"--covariance {options.covariance} cannot be opened: {error.strerror}.") from None
    return {"noise": "matrix", "covariance": read_covariance(options.covariance.name, content)}


def model(options: Namespace) -> Model:
    """The model but for its places, which need the data. A flag that it would ignore is an error."""
    given = _given(options)
    if options.auto:
        _check_auto(given, options)
    _check_penalty(given)
    names = (option.name for option in MODEL_FIELDS if option.kind not in _ON_THE_AXIS)
    return Model(**{name: given[name] for name in names if name in given} | _known_noise(options))


def with_places(model: Model, dataset: Dataset, options: Namespace) -> Model:
    def read(option: Option, k: int, word: str) -> float:
        is_y = option.kind is Kind.POINTS and k % 2 == 1
        return place(option.flag, word, None if is_y else dataset.time)

    def items(option: Option, words: tuple[str, ...]) -> list[str]:
        if option.kind is Kind.POINTS or dataset.has_dates:  # the flag has split these already
            return list(words)
        return [item for word in words for item in list_items(word)]

    places: dict[str, Any] = {
        name: tuple(read(OPTIONS[name], k, word) for k, word in enumerate(items(OPTIONS[name], words)))
        for name, words in _given(options).items()
        if OPTIONS[name].kind in _ON_THE_AXIS
    }
    if isinstance(options.season, str):
        places["season"] = duration("--season", options.season, dataset.time.unit if dataset.time else None)
    return replace(model, **places)


def fitted(model: Model, dataset: Dataset, options: Namespace) -> tuple[Model, Smoother, Fit]:
    """The fit that the flags ask for, and the model that it has: with --auto, the one chosen."""
    if not options.auto:
        model = with_places(model, dataset, options)
        smoother = model.prepare(dataset)
        return model, smoother, smoother.fit(**amount(options))
    fit = chosen_fit(Rows(dataset.x, dataset.y, dataset.weights, sequence=dataset.rows), options.sigma)
    return chosen_model(fit), smoother_of(fit), fit


def chosen_model(fit: Fit) -> Model:
    return Model(**option_values(_choice(fit)))


def _choice(fit: Fit) -> dict[str, Any]:
    return {name: value for name, value in fit.keywords.items() if name not in ("weights", "sigma")}


def chosen_flags(fit: Fit, remedy: Mapping[str, Any] | None = None) -> list[str]:
    """The words that give an automatic fit, or that fit after a `remedy`, in place of --auto."""
    return _all_words(_flag_values(_choice(fit) | dict(remedy or {})))


def curve_flags(options: Namespace) -> list[str]:
    """Those of the model's flags that were given, and that no surface takes."""
    given = [(OPTIONS[name], value) for name, value in _given(options).items()]
    return [option.flag for option, value in given if not option.for_surfaces and value != option.default]


def amount(options: Namespace) -> dict[str, Any]:
    """The keywords of `Smoother.fit`."""
    return {name: value for name in (*AMOUNTS, "sigma") if (value := getattr(options, name)) is not None}


def remedy_flags(remedy: Mapping[str, Any], fit: Fit, options: Namespace) -> tuple[list[str], list[str]]:
    """The words to add to the command, and the flags to take out of it, to follow a piece of advice."""
    if changes_data(remedy):
        flags = {name: flag_of(name) for name in remedy}
        words = [word for name, value in remedy.items() for word in _words(flags[name], value)]
        return words, [flag for name, flag in flags.items() if getattr(options, name) is not None]
    if not remedy or ("m" in remedy and "m" not in PENALTIES[options.penalty or Model.penalty].reads):
        return [], []
    if options.auto:
        return chosen_flags(fit, remedy), ["--auto"]
    wanted = _flag_values(remedy)
    if "penalty" in remedy:  # it repeats what stays, such as the period
        wanted = {name: new for name, new in wanted.items() if new != getattr(options, name)}
    changed = (OPTIONS[name] for name in wanted if name != "lam")
    displaced = [option.flag for option in changed if _is_given(getattr(options, option.argument))]
    return _all_words(wanted), displaced + (_amount_flags(options) if "lam" in wanted else [])


def _flag_values(keywords: Mapping[str, Any]) -> dict[str, Any]:
    values = option_values(keywords)
    if values.pop("auto_order", False):
        values["m"] = "auto"
    return values | ({"lam": keywords["lam"]} if "lam" in keywords else {})


def _all_words(values: Mapping[str, Any]) -> list[str]:
    words = list[str]()
    for name, value in values.items():
        if name == "lam":
            words += _words("--lam", value)
        elif OPTIONS[name].kind is not Kind.CHOICE or value != OPTIONS[name].default:
            words += _words(OPTIONS[name].flag, value)
    return words


def _words(flag: str, value: Any) -> list[str]:
    if value is True:
        return [flag]
    if not _is_given(value) or value == ():
        return []
    items = value if isinstance(value, tuple) else [value]
    return [flag, *(f"{item:.6g}" if isinstance(item, float) else str(item) for item in items)]
