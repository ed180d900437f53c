"""The flags that describe a model, for any subcommand. Nothing slow to import is needed to parse them."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from smoothing.data.formats import PENALTY_NAMES, RULE_NAMES


def rule_or_number(text: str) -> str | float:
    try:
        return text.lower() if text.lower() in RULE_NAMES else float(text)
    except ValueError:
        raise ArgumentTypeError(
            f"expected a number or one of {', '.join(RULE_NAMES)}, got {text!r}"
        ) from None


def order(text: str) -> str | int:
    if text.lower() not in ("auto", *"123456"):
        raise ArgumentTypeError(f"expected a whole number from 1 to 6, or auto, got {text!r}")
    return int(text) if text.isdecimal() else "auto"


def add_smoothing_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("smoothing", "Give at most one of --lam, --df, --width and --cutoff.")
    add = group.add_mutually_exclusive_group().add_argument
    add(
        "--lam",
        type=rule_or_number,
        metavar="RULE|NUMBER",
        help=f"{', '.join(RULE_NAMES)}, or λ from 0 to inf (default: gcv)",
    )
    add("--df", type=float, help="the degrees of freedom to aim for")
    add("--width", type=float, help="the smoothing width, in x's units")
    add("--cutoff", type=float, help="the frequency that is halved, in cycles per unit of x")
    group.add_argument("--sigma", type=float, help="the noise level that risk and discrepancy assume")


def add_model_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("model", "Lengths are in x's units, or in --time-unit.").add_argument
    add("--m", type=order, help="the penalised derivative: 1 to 6, or auto (default: 2, a cubic spline)")
    add(
        "--penalty",
        choices=tuple(PENALTY_NAMES),
        default="polynomial",
        metavar="NAME",
        help=f"{', '.join(PENALTY_NAMES)} (default: %(default)s)",
    )
    add("--period", type=float, help="for periodic, oscillation and cycle")
    add("--time-constant", type=float, metavar="LENGTH", help="for decay and damped")
    add("--coefficients", type=float, nargs="+", metavar="A", help="for free: L = A₀ + A₁D + A₂D² + …")
    add("--stationary", action="store_true", help="for damped and free: the curve varies about zero")
    add("--noise", choices=("independent", "ar1"), help="ar1 is correlated; use it with --lam reml")
    add("--rho", type=float, help="for ar1: the correlation of neighbours (default: estimated)")
    add("--covariance", type=Path, metavar="FILE", help="the noise's covariance, a row for each data row")
    add("--robust", action="store_true", help="down-weight outliers")
    add("--average-ties", action="store_true", help="fit the mean of the rows at each x, as one reading")
    add("--regressors", action="extend", nargs="+", metavar="COL", help="columns that each get a coefficient")
    add(
        "--steps", action="extend", nargs="+", metavar="X", help="where the curve jumps: numbers or ISO dates"
    )
