"""The flags that describe a model, for any subcommand. Nothing slow to import is needed to parse them."""

import sys
from argparse import Action, ArgumentError, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from smoothing.analysis.measure_options import MEASURES, SHOWN
from smoothing.analysis.options import (
    FLAGS,
    HOW_SMOOTH,
    RULE_NAMES,
    WHAT_CURVE,
    WHAT_NOISE,
    Kind,
    Option,
    answers,
)
from smoothing.data.typed_lists import list_items
from smoothing.errors import InputError


class Numbers(Action):
    """A list of numbers, in one word or several. The flag, given again, replaces it."""

    extends = False

    def __call__(self, _: ArgumentParser, options: Namespace, words: Any, flag: str | None = None) -> None:
        words = [words] if isinstance(words, str) else words
        try:
            items = [item for word in words for item in list_items(word)]
            numbers = [float(item) for item in items or [""]]
        except InputError as error:
            raise ArgumentError(self, str(error)) from None
        except ValueError:
            raise ArgumentError(self, f"expected numbers, got {' '.join(items)!r}") from None
        earlier = getattr(options, self.dest) if self.extends else None
        setattr(options, self.dest, [*(earlier or ()), *numbers])


class MoreNumbers(Numbers):
    """The flag, given again, adds to the list."""

    extends = True


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def flags_given(options: Namespace, names: Iterable[str]) -> list[str]:
    return [flag_of(name) for name in names if getattr(options, name)]


def rule_or_number(text: str) -> str | float:
    try:
        return text.lower() if text.lower() in RULE_NAMES else float(text)
    except ValueError:
        rules = ", ".join(RULE_NAMES)
        raise ArgumentTypeError(f"expected a number or one of {rules}, got {text!r}") from None


def order(text: str) -> str | int:
    if text.lower() not in ("auto", *"123456"):
        raise ArgumentTypeError(f"expected a whole number from 1 to 6, or auto, got {text!r}")
    return int(text) if text.isdecimal() else "auto"


def length_or_time(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text  # read once the unit of x is known


def count(bounds: tuple[int, int] | None, text: str) -> int:
    low, high = bounds or (1, sys.maxsize)
    if not text.isdecimal() or not low <= int(text) <= high:
        raise ArgumentTypeError(f"expected a whole number from {low:,} to {high:,}, got {text!r}")
    return int(text)


def add_smoothing_flags(parser: ArgumentParser) -> None:
    note = "Give at most one of --lam, --df, --width and --cutoff."
    group = parser.add_argument_group(HOW_SMOOTH.lower(), note)
    group.add_argument("--auto", action="store_true", help="choose the model, m and λ, and say why")
    add = group.add_mutually_exclusive_group().add_argument
    rules = f"{', '.join(RULE_NAMES)}, or λ from 0 to inf (default: gcv)"
    add("--lam", type=rule_or_number, metavar="RULE|NUMBER", help=rules)
    add("--df", type=float, help="the degrees of freedom to aim for")
    add("--width", type=float, help="the smoothing width, in x's units")
    add("--cutoff", type=float, help="the frequency whose amplitude is halved, in cycles per unit of x")
    group.add_argument("--sigma", type=float, help="the noise level that risk and discrepancy assume")
    _add_answers(group.add_argument, HOW_SMOOTH)


def add_model_flags(parser: ArgumentParser) -> None:
    notes = {WHAT_NOISE: None, WHAT_CURVE: "Lengths are in x's units, or in --time-unit."}
    for question, note in notes.items():
        _add_answers(parser.add_argument_group(group_title(question), note).add_argument, question)


def group_title(question: str) -> str:
    """argparse puts a colon after it."""
    return question.lower().removesuffix("?")


def _add_answers(add: Callable[..., object], question: str) -> None:
    for option in answers(question):
        if option in FLAGS:
            add(option.flag, help=_help(option).replace("%", "%%"), **_parsing(option))


def add_measure_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("measuring", "Each result comes with its uncertainty.").add_argument
    own: dict[str, dict[str, Any]] = {
        "between": {"action": "store", "nargs": 2, "metavar": ("A", "B")},
        "crossings": {"action": MoreNumbers, "metavar": "LEVEL"},
        "crossing_order": {"type": partial(count, MEASURES["crossing_order"].bounds), "metavar": "NU"},
        "baseline": {"nargs": "?", "const": SHOWN},
        "least_prominence": {"metavar": "SHARE"},
    }
    for name, option in MEASURES.items():
        add(option.flag, help=_help(option), **_parsing(option) | own.get(name, {}))
    add("--peak-table", action="store_true", help="list each peak's prominence, height, width and area")


def _choices(option: Option) -> list[str]:
    # --covariance chooses the matrix, and None is had by leaving the flag out.
    return [name for name in option.choices if name not in (None, "matrix")]


def _help(option: Option) -> str:
    if option.flag_help:
        return option.flag_help
    if option.kind is Kind.CHOICE:
        return f"{', '.join(_choices(option))} (default: {option.default or 'none'})"
    text = option.help[0].lower() + option.help[1:].removesuffix(".")
    return f"for {', '.join(option.readers)}: {text}" if option.readers else text


def _parsing(option: Option) -> dict[str, Any]:
    """A flag that is left out gives None or False, so that one without effect can be refused."""
    if option.name == "m":
        return {"type": order}
    if option.name == "season":
        return {"type": length_or_time, "metavar": "PERIOD"}
    whole_number = partial(count, option.bounds)
    ways: dict[Kind, dict[str, Any]] = {
        Kind.SWITCH: {"action": "store_true"},
        Kind.SWITCH_OR_COUNT: {"type": whole_number, "nargs": "?", "const": True, "metavar": "ROWS"},
        Kind.WHOLE: {"type": int, "metavar": "N"},
        Kind.FRACTION: {"type": float},
        Kind.LENGTH: {"type": float, "metavar": "LENGTH"},
        Kind.CHOICE: {"choices": _choices(option), "metavar": None if option.flag_help else "NAME"},
        Kind.NUMBERS: {"action": Numbers, "nargs": "+", "metavar": "C"},
        Kind.PLACES: {"action": "extend", "nargs": "+", "metavar": "X"},
        Kind.POINTS: {"action": "extend", "nargs": 2, "metavar": ("X", "Y")},
        Kind.COLUMNS: {"action": "extend", "nargs": "+", "metavar": "COL"},
        Kind.FILE: {"type": Path, "metavar": "FILE"},
    }
    return ways[option.kind]
