"""The settings as a URL's query, and back. docs/sharing.md gives the format."""

import json
import re
from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

import param

from smoothing.dashboard.session.setting_values import (
    Values,
    defaults,
    from_plain,
    parameters,
    parse_json,
    to_plain,
)
from smoothing.dashboard.session.settings import LEARN, MANUAL
from smoothing.errors import InputError

MAX_VALUE_CHARACTERS = 2_000  # servers and mail programs cut long addresses
OMITTED = "omitted"  # names the settings that were too long to carry
_NULL = "null"
_MAX_FAULTS_TOLD = 4
# Keys that Panel, Bokeh or a mail or social site adds to an address.
FOREIGN_KEYS = r"theme|bokeh-.*|utm_.*|fbclid|gclid|_.*"


@dataclass(frozen=True)
class Link:
    """The good parts of a link, and what was wrong with the others."""

    values: Values
    faults: tuple[str, ...] = ()

    @property
    def message(self) -> str:
        if not self.faults:
            return ""
        untold = len(self.faults) - _MAX_FAULTS_TOLD
        faults = "; ".join(self.faults[:_MAX_FAULTS_TOLD]) + (f"; and {untold:,} more" if untold > 0 else "")
        return f"Part of this link was not used: {faults}." + (" The rest applies." if self.values else "")


def write_link(values: Mapping[str, Any], name_source: bool = False) -> str:
    """The query, without its "?", that gives `values`. It names only what a reader would not assume."""
    usual = defaults()
    named = {name for name, value in values.items() if value != usual[name]}
    usual |= _implied(named, values)
    named = {name for name, value in values.items() if value != usual[name]}
    if "y_column" in named:
        named.add("x_column")  # left out, it would be guessed
    if name_source:
        named.add("source")
    texts = {name: _to_text(kind, values[name]) for name, kind in parameters().items() if name in named}
    if too_long := [name for name, text in texts.items() if len(quote(text, ",")) > MAX_VALUE_CHARACTERS]:
        texts = {name: text for name, text in texts.items() if name not in too_long}
        texts[OMITTED] = ",".join(too_long)
    return urlencode(texts, safe=",:", quote_via=quote)


def omitted_from(query: str) -> list[str]:
    """The settings that were too long for `write_link` to carry."""
    return [name for key, text in parse_qsl(query) if key == OMITTED for name in text.split(",")]


def read_link(query: str) -> Link:
    values: Values = {}
    faults = []
    for name, text in parse_qsl(query.removeprefix("?"), keep_blank_values=True):
        if name == OMITTED:
            lost = [setting for setting in text.split(",") if setting in parameters()]
            faults += [f"“{setting}” was too long for a link, so the fit may differ" for setting in lost]
        elif not re.fullmatch(FOREIGN_KEYS, name):
            try:
                values[name] = from_plain(name, _from_text(parameters().get(name), text))
            except InputError as error:
                faults.append(str(error))
    return Link(_implied(values, defaults() | values) | values, tuple(faults))


def _implied(named: Container[str], values: Mapping[str, Any]) -> Values:
    """`?m=3&lam=1e-8` means that λ to be used, at that order, and `?lesson=bayes` that lesson to be shown."""
    by_lam = {"rule": MANUAL, "lam_order": values["m"]} if "lam" in named else {}
    by_lam |= {"surface_rule": MANUAL} if "surface_lam" in named else {}
    return by_lam | ({"section": LEARN} if "lesson" in named else {})


def _to_text(parameter: param.Parameter, value: Any) -> str:
    """The shortest spelling that reads back as `value`: bare text, a bare list, or else JSON."""
    plain = to_plain(value)
    spelled = json.dumps(plain, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    short = plain if isinstance(plain, str) else spelled[1:-1] if isinstance(plain, list) else spelled
    return short if _from_text(parameter, short) == plain else spelled


def _from_text(parameter: param.Parameter | None, text: str) -> Any:
    if text == _NULL:
        return None
    if isinstance(parameter, param.Selector):
        return next((c for c in parameter.objects if c is not None and str(c) == text), text)
    if isinstance(parameter, param.String) and not text.startswith('"'):
        return text
    if isinstance(parameter, param.Number):
        with suppress(ValueError):  # people write .5 and 007, which JSON forbids
            return int(text) if text.isdecimal() else to_plain(float(text))
    default = parameter.default if parameter else None
    listed = isinstance(parameter, param.Tuple | param.List) or isinstance(default, tuple)
    with suppress(ValueError):
        return parse_json(f"[{text}]" if listed and not text.startswith("[") else text)
    return text
