"""Settings as JSON values and back, for links and saved work.

All is derived from the parameters of `Settings`, so a new parameter needs no code here. Its name
and its default then belong to both formats, for good.
"""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import param

from smoothing.dashboard.session.parameters import RowsByColumn
from smoothing.dashboard.session.settings import Settings
from smoothing.errors import InputError

Values = dict[str, Any]

_QUOTED_CHARACTERS = 40


def parameters() -> dict[str, param.Parameter]:
    return {name: parameter for name, parameter in Settings.param.objects().items() if name != "name"}


def defaults() -> Values:
    return {name: parameter.default for name, parameter in parameters().items()}


def to_plain(value: Any) -> Any:
    """A value as strict JSON holds it: a sequence is a list, and infinity is the text "inf"."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def from_plain(name: str, plain: Any) -> Any:
    """The value of the setting `name` that `plain` stands for. Raises ValueError if it has none."""
    parameter = parameters().get(name)
    if parameter is None:
        raise InputError(f"there is no setting {quoted(name)}")
    try:
        return getattr(Settings.checked({name: _convert(parameter, plain)}), name)
    except (ValueError, TypeError, OverflowError, RecursionError):
        raise InputError(f"{name} must be {_expected(parameter)}, not {quoted(plain)}") from None


def parse_json(text: str | bytes) -> Any:
    """Strict JSON: Python's own parser would also take NaN and Infinity."""

    def refuse(word: str) -> None:
        raise InputError(f"{word} is not JSON")

    try:
        return json.loads(text, parse_constant=refuse)
    except RecursionError:
        raise InputError("it is nested too deeply") from None


def quoted(value: object) -> str:
    """A piece of a link or file, short enough for a sentence."""
    text = str(value)
    return f"“{text[:_QUOTED_CHARACTERS]}{'…' * (len(text) > _QUOTED_CHARACTERS)}”"


def _convert(parameter: param.Parameter, plain: Any) -> Any:
    """Undo what JSON does to numbers: it has no infinity, and does not tell 1 from 1.0."""
    if isinstance(parameter, param.Integer):
        return int(plain) if type(plain) is float and plain.is_integer() else plain
    if isinstance(parameter, param.Number) and (type(plain) is int or plain in ("inf", "-inf")):
        return float(plain)
    return plain


def _expected(parameter: param.Parameter) -> str:
    if isinstance(parameter, param.Selector):
        return "one of " + ", ".join(
            "null" if choice is None else str(choice) for choice in parameter.objects
        )
    if isinstance(parameter, param.Boolean):
        return "true or false"
    if isinstance(parameter, param.Number):
        low, high = parameter.bounds or (None, None)
        to = "to" if parameter.inclusive_bounds[1] else "to below"
        kind = "a whole number" if isinstance(parameter, param.Integer) else "a number"
        return kind + ("" if low is None else f" from {low:,}") + ("" if high is None else f" {to} {high:,}")
    if isinstance(parameter, RowsByColumn):
        return 'rows by column, such as {"A1":[3,4]}'
    if isinstance(parameter, param.Range):
        return "two numbers in rising order"
    if isinstance(parameter, param.List):
        kinds: dict[object, str] = {int: "whole numbers", float: "numbers", str: "quoted names"}
        return f"a list of {kinds.get(parameter.item_type, 'values')}"
    return "text" if isinstance(parameter, param.String) else "of the kind that the page writes"
