"""The parameter that holds an option in `Settings`, and the check of a value that comes from outside."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import param

from smoothing.analysis.options import SETTINGS, Kind, Option
from smoothing.analysis.scopes import Scope

SCOPES: dict[param.Parameter, Scope] = {}  # a parameter has no slot for it


@contextmanager
def belonging_to(scope: Scope, members: Mapping[str, Any]) -> Iterator[None]:
    """Gives `scope` to the parameters that the block adds to `members`, which are a class's `vars()`."""
    earlier = set(members)
    yield
    SCOPES.update({members[name]: scope for name in members.keys() - earlier})


class SwitchOrCount(param.Integer):
    """False, True or a count."""


class RowsByColumn(param.Dict):
    """A list of a table's rows for each of some of its columns."""


def option_parameter(option: Option) -> param.Parameter:
    numbers = partial(param.List, item_type=float)
    makers: dict[Kind, Callable[..., param.Parameter]] = {
        Kind.SWITCH: param.Boolean,
        Kind.SWITCH_OR_COUNT: partial(SwitchOrCount, bounds=(0, option.bounds and option.bounds[1])),
        Kind.WHOLE: partial(param.Integer, bounds=option.bounds),
        Kind.FRACTION: partial(param.Number, bounds=(0, 1), inclusive_bounds=(True, False)),
        Kind.LENGTH: partial(param.Number, bounds=(0, None)),
        Kind.CHOICE: partial(param.Selector, objects=list(option.choices)),
        **dict.fromkeys((Kind.NUMBERS, Kind.PLACES, Kind.POINTS), numbers),
        Kind.COLUMNS: partial(param.List, item_type=str),
    }
    parameter = makers[option.kind](default=as_setting(option.default), doc=option.help)
    SCOPES[parameter] = option.scope
    return parameter


def as_setting(value: Any) -> Any:
    """`Model` holds a sequence as a tuple, and `Settings` as a list."""
    return list(value) if isinstance(value, tuple) else value


def checked_value(parameter: param.Parameter, value: Any) -> Any:
    """`value` as `parameter` holds it. Refuses what param lets by: NaN, functions, True as a number."""
    if isinstance(parameter, RowsByColumn):
        lists = value.values() if isinstance(value, dict) else [None]
        if not all(isinstance(rows, list) and all(type(row) is int for row in rows) for rows in lists):
            raise TypeError
    items = value if isinstance(value, list | tuple) else [value]
    for item in items:
        either = isinstance(parameter, SwitchOrCount)
        if callable(item) or (isinstance(item, bool) != isinstance(parameter, param.Boolean) and not either):
            raise TypeError
        if (
            isinstance(item, float)
            and not math.isfinite(item)
            and not (parameter.name in ("lam", "surface_lam") and item == math.inf)
        ):
            raise ValueError
    if not isinstance(value, list | tuple):
        return value
    option = SETTINGS.get(parameter.name or "")
    if option and option.kind is Kind.POINTS and len(value) % 2:
        raise ValueError
    if isinstance(parameter, param.Range):
        low, high = map(float, value)
        if low >= high:
            raise ValueError
        return low, high
    if getattr(parameter, "item_type", None) is float:
        return [float(item) if isinstance(item, int) else item for item in value]
    return list(value)
