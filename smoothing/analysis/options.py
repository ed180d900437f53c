"""Each option of a curve's model, declared once. `--help` reads this, so it imports nothing slow.

From a row follow its flag, its parameter in `Settings` (and so its link and saved form), its field on the
page, and its keyword in a script. A name and a default belong to links and saved work for good.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto
from typing import Any, Literal

from smoothing.analysis.scopes import Scope

RULE_NAMES = {"gcv": "GCV", "risk": "R̂", "discrepancy": "S = σ²", "loocv": "Leave-one-out", "reml": "REML"}

# The user's questions, which head the sidebar's sections and the groups of `--help`.
HOW_SMOOTH = "Smoothing"
WHAT_NOISE = "What is the noise like?"
WHAT_CURVE = "What do you know of the curve?"
HOW_SURE = "How sure is the fit?"
Group = Literal["amount", "noise", "shape", "parts", "penalty"]
QUESTIONS: dict[str, tuple[Group, ...]] = {
    HOW_SMOOTH: ("amount",),
    WHAT_NOISE: ("noise",),
    WHAT_CURVE: ("shape", "parts", "penalty"),
}


@dataclass(frozen=True)
class PenaltyKind:
    label: str
    note: str
    reads: tuple[str, ...]  # the options that only some penalties use
    family: str = "lspline"  # its name in `support.obstacle`
    order: int | None = None  # if it has one of its own
    leaves_free: str = ""


@dataclass(frozen=True)
class NoiseKind:
    label: str
    reads: tuple[str, ...] = ()


PENALTIES = {
    "polynomial": PenaltyKind(
        "Polynomial spline", "Tends to a polynomial of degree m − 1.", ("m", "auto_order"), "polynomial"
    ),
    "periodic": PenaltyKind(
        "Periodic", "Repeats exactly after each period.", ("m", "auto_order", "period"), "periodic"
    ),
    "decay": PenaltyKind(
        "Decay to a level",
        "Tends to a level plus an exponential decay.",
        ("time_constant",),
        order=2,
        leaves_free="a level and an exponential decay of time constant {time_constant}",
    ),
    "oscillation": PenaltyKind(
        "Oscillation",
        "Tends to a level plus a sine wave.",
        ("period",),
        order=3,
        leaves_free="a level and a sinusoid of period {period}",
    ),
    "cycle": PenaltyKind(
        "Trend plus cycle",
        "Tends to a line plus a sine wave.",
        ("period",),
        order=4,
        leaves_free="a line and a sinusoid of period {period}",
    ),
    "damped": PenaltyKind(
        "(D + a)ᵐ", "Correlation fades over the time constant, 1/a.", ("m", "time_constant", "stationary")
    ),
    "free": PenaltyKind(
        "Free coefficients", "Tends to a solution of Lf = 0.", ("coefficients", "stationary")
    ),
}
NOISES = {
    "independent": NoiseKind("Independent"),
    "ar1": NoiseKind("Correlated, AR(1)", ("rho",)),
    "matrix": NoiseKind("Known covariance", ("covariance",)),
}


class Kind(Enum):
    """What an option's value is. Places along x are in plot coordinates (see `Dataset.to_axis`)."""

    SWITCH = auto()
    SWITCH_OR_COUNT = auto()  # False, True to have the count found, or the count
    WHOLE = auto()
    FRACTION = auto()  # from 0 to below 1, or None
    LENGTH = auto()  # in the units of x, or None
    CHOICE = auto()
    NUMBERS = auto()
    PLACES = auto()
    POINTS = auto()  # a place and a value of y for each, in one flat sequence
    COLUMNS = auto()  # they select data, so `Selection` holds them and `Model` does not
    FILE = auto()  # the session holds it, and `Settings` does not


@dataclass(frozen=True)
class Option:
    name: str  # its field in `Model`
    kind: Kind
    default: Any
    label: str
    help: str
    _: KW_ONLY
    scope: Scope
    group: Group = "penalty"  # its place among the `QUESTIONS`
    choices: Mapping[Any, str] = field(default_factory=dict)  # the label of each
    bounds: tuple[int, int] | None = None
    called: str = ""  # in a sentence, if not by its label
    setting_name: str = ""  # in links and saved work, if not `name`
    flag_name: str = ""  # in the command, if not `name`
    flag_help: str = ""  # if `help` does not suit the command
    for_surfaces: bool = False
    effort: float = 3  # about how many fits a keyword costs, when it is in use

    @property
    def setting(self) -> str:
        return self.setting_name or self.name

    @property
    def argument(self) -> str:
        """Its attribute in the parsed command."""
        return self.flag_name or self.name

    @property
    def flag(self) -> str:
        return "--" + self.argument.replace("_", "-")

    @property
    def phrase(self) -> str:
        return self.called or f"“{self.label}”"

    @property
    def readers(self) -> list[str]:
        """The penalties or noise models that it is a parameter of. Empty for any other option."""
        parts: dict[str, PenaltyKind | NoiseKind] = {**PENALTIES, **NOISES}
        return [name for name, part in parts.items() if self.name in part.reads]

    @property
    def is_keyword(self) -> bool:
        """Whether `smoothing.fit` takes it as it is. `Model.arguments` translates the others."""
        return not self.readers and self.name not in ("penalty", "noise", "steps", "covariates")

    def is_read(self, penalty: str, noise: str) -> bool:
        return not (readers := self.readers) or penalty in readers or noise in readers


_ROWS = (
    Option(
        "m",
        Kind.WHOLE,
        2,
        "Order m",
        "The derivative whose size is penalised: 2 gives a cubic spline.",
        group="amount",
        bounds=(1, 6),
        flag_help="the penalised derivative: 1 to 6, or auto (default: 2, a cubic spline)",
        for_surfaces=True,
        scope=Scope.AMOUNT,
    ),
    Option(
        "penalty",
        Kind.CHOICE,
        "polynomial",
        "Penalty",
        "The shape that is not penalised. The curve tends to it as λ grows.",
        choices={name: penalty.label for name, penalty in PENALTIES.items()},
        called="this penalty",
        scope=Scope.X | Scope.KNOWN,
    ),
    Option(
        "period",
        Kind.LENGTH,
        None,
        "Period",
        "The length of one cycle, in the units of x.",
        scope=Scope.X | Scope.KNOWN,
    ),
    Option(
        "time_constant",
        Kind.LENGTH,
        None,
        "Time constant",
        "How far along x a decay takes to fall to 37%. It is 1/a.",
        scope=Scope.X | Scope.KNOWN,
    ),
    Option(
        "coefficients",
        Kind.NUMBERS,
        (0.0, 0.0, 1.0),
        "Coefficients of L",
        "c₀, c₁, … of L = c₀ + c₁D + c₂D² + …, in the units of x.",
        scope=Scope.X | Scope.KNOWN,
    ),
    Option(
        "stationary",
        Kind.SWITCH,
        False,
        "Stationary",
        "Penalise every curve, so that the fit is drawn towards zero.",
        scope=Scope.X | Scope.KNOWN,
    ),
    Option(
        "auto_order",
        Kind.SWITCH,
        False,
        "Choose the order m automatically",
        "Use the order with the lowest GCV score.",
        flag_name="m",  # as --m auto
        for_surfaces=True,
        scope=Scope.AMOUNT,
    ),
    Option(
        "noise",
        Kind.CHOICE,
        "independent",
        "Noise",
        "Whether the errors at different points are related.",
        group="noise",
        choices={name: noise.label for name, noise in NOISES.items()},
        called="correlated noise",
        setting_name="noise_model",
        flag_help="ar1 is correlated; use it with --lam reml",
        scope=Scope.FILE,
    ),
    Option(
        "rho",
        Kind.FRACTION,
        None,
        "Correlation ρ",
        "The correlation of errors one median gap apart. Left empty, it is estimated by REML.",
        group="noise",
        flag_help="for ar1: the correlation of neighbours (default: estimated)",
        scope=Scope.FILE,
    ),
    Option(
        "covariance",
        Kind.FILE,
        None,
        "Upload the covariance matrix",
        "A square table of numbers, with a row and a column for each row of your data.",
        group="noise",
        flag_help="the noise's covariance, a row for each data row",
        scope=Scope.FILE,
    ),
    Option(
        "season",
        Kind.LENGTH,
        None,
        "Season's period",
        "Splits the curve into a trend and a season that repeats after this length of x.",
        group="parts",
        called="a season",
        flag_help="fit a trend and a season of this period: a length, or for times one such as '1 year'",
        effort=30,
        scope=Scope.X | Scope.KNOWN,
    ),
    Option(
        "steps",
        Kind.PLACES,
        (),
        "Steps at",
        "The x values at which the curve may jump. Separate them with semicolons.",
        group="parts",
        called="regressors or steps",
        flag_help="where the curve jumps: numbers or ISO dates",
        scope=Scope.X | Scope.KNOWN,
    ),
    Option(
        "covariates",
        Kind.COLUMNS,
        (),
        "Regressors",
        "Other columns that affect y linearly. Each gets a coefficient.",
        group="parts",
        flag_name="regressors",
        scope=Scope.FILE | Scope.KNOWN,
    ),
    Option(
        "robust",
        Kind.SWITCH,
        False,
        "Resist outliers",
        "Give less weight to points far from the curve, and mark them.",
        group="noise",
        called="robust weights",
        scope=Scope.FILE,
    ),
    Option(
        "adaptive",
        Kind.SWITCH,
        False,
        "Let λ vary along x",
        "Keep peaks, corners and jumps sharp, and smooth the flat stretches more.",
        group="shape",
        called="a λ that varies along x",
        scope=Scope.FILE,
    ),
    Option(
        "shape",
        Kind.CHOICE,
        None,
        "Shape",
        "A constraint on the whole curve. df is then that of the constrained fit, and the band is "
        "that of the unconstrained fit, clipped to the shape.",
        choices={
            None: "Any",
            "increasing": "Increasing",
            "decreasing": "Decreasing",
            "convex": "Convex",
            "concave": "Concave",
            "nonnegative": "Not negative",
        },
        group="shape",
        called="a shape",
        flag_help="a shape that the curve keeps over the whole range of x",
        scope=Scope.FILE | Scope.KNOWN,
    ),
    Option(
        "through",
        Kind.POINTS,
        (),
        "Pass through",
        "Points that the curve must pass through, such as 0, 0. Separate them with semicolons.",
        group="shape",
        called="points to pass through",
        flag_help="points that the curve must pass through, each as an x and a y",
        scope=Scope.X | Scope.Y | Scope.KNOWN,
    ),
    Option(
        "varying_noise",
        Kind.SWITCH,
        False,
        "Let the noise vary along x",
        "Estimate σ along x, so that the bands are wider where the data are noisier.",
        group="noise",
        called="noise that varies along x",
        scope=Scope.FILE,
    ),
    Option(
        "filtered_noise",
        Kind.SWITCH_OR_COUNT,
        False,
        "Filtered noise",
        "For noise that an instrument has smoothed or resampled: fit means of this many neighbouring rows.",
        group="noise",
        bounds=(2, 10_000_000),
        called="filtered noise",
        flag_help="for noise that an instrument has smoothed: fit means of ROWS rows (default: found)",
        scope=Scope.FILE,
    ),
    Option(
        "average_ties",
        Kind.SWITCH,
        False,
        "Average the rows at each x",
        "Fit the mean of the rows at each x, and count it as one reading.",
        group="noise",
        called="averaging tied rows",
        for_surfaces=True,
        effort=1,
        scope=Scope.FILE,
    ),
)
OPTIONS = {option.name: option for option in _ROWS}
KEYWORDS = [option for option in _ROWS if option.is_keyword]
MODEL_FIELDS = [option for option in _ROWS if option.kind is not Kind.COLUMNS]
SETTINGS = {option.setting: option for option in _ROWS if option.kind is not Kind.FILE}
FLAGS = [option for option in _ROWS if option.name != "auto_order"]


def answers(question: str) -> list[Option]:
    """The options under one of the `QUESTIONS`, group by group."""
    return [option for group in QUESTIONS[question] for option in OPTIONS.values() if option.group == group]
