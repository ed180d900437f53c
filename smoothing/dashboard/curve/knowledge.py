"""Puts a suggested model together with what the user knows, and says what had to give way."""

from collections.abc import Iterable
from dataclasses import dataclass

from smoothing.analysis.model import Model
from smoothing.analysis.options import SETTINGS, Kind
from smoothing.analysis.scopes import Scope
from smoothing.dashboard.session.parameters import as_setting
from smoothing.dashboard.session.setting_values import Values
from smoothing.dashboard.session.settings import MANUAL

UNSET = {name: as_setting(row.default) for name, row in SETTINGS.items()}


@dataclass(frozen=True)
class Joined:
    """`values` are settings. The others name options: the user's, the user's, and the suggestion's."""

    values: Values
    kept: tuple[str, ...]
    dropped: tuple[str, ...]
    unused: tuple[str, ...]

    @property
    def remarks(self) -> list[str]:
        sentences = {
            "It keeps what you set: {}. Its picture and reasons were made without that.": self.kept,
            "It cannot keep {}, since it has a season of its own. Press Go back to restore it.": self.dropped,
            "It leaves out its own {}, which cannot be combined with what you set.": self.unused,
        }
        return [
            sentence.format(", ".join(f"“{SETTINGS[name].label}”" for name in names))
            for sentence, names in sentences.items()
            if names
        ]


def known(values: Values) -> Values:
    """The options in use that state a fact about the curve or the noise, and not a way to fit it."""
    return {
        name: value
        for name, value in _in_use(values).items()
        if Scope.KNOWN in SETTINGS[name].scope or (name, value) == ("noise_model", "matrix")
    }


def join(suggested: Values, users: Values, tied: int) -> Joined:
    """What the user knows gives way only to the suggestion's season. `tied` rows repeat an x."""
    if not users:
        return Joined(suggested, (), (), ())
    own = known(suggested)
    values = suggested | UNSET | own

    def takes(name: str, value: object, fixed: Values) -> bool:
        if fixed.get(name, value) != value or _obstacle(values | {name: value}, tied):
            return False
        values[name] = value
        return True

    kept = {name: value for name, value in users.items() if takes(name, value, own)}
    # Correlated noise comes last, since it may need the ties to be averaged.
    methods = sorted(_in_use(suggested).items(), key=lambda item: item[0] == "noise_model")
    unused = [name for name, value in methods if not takes(name, value, kept)]
    if "penalty" in kept and values["rule"] == MANUAL:  # that λ was for another penalty
        values["rule"] = "reml"
    dropped = (name for name in users if name not in kept)
    return Joined(values, _named(kept), _named(dropped), _named(unused))


def _in_use(values: Values) -> Values:
    return {name: values[name] for name, unset in UNSET.items() if values[name] != unset}


def _named(names: Iterable[str]) -> tuple[str, ...]:
    """A penalty stands for its lengths, and the noise for its ρ."""
    return tuple(name for name in names if name == "m" or not SETTINGS[name].readers)


def _obstacle(values: Values, tied: int) -> str:
    fields = {row.name: values[name] for name, row in SETTINGS.items() if row.kind is not Kind.COLUMNS}
    return Model(**fields).obstacle(tied=tied, regressors=bool(values["covariates"]))
