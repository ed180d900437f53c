"""The `smoothing` command's arguments. Each subcommand is a module of `smoothing.commands`."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from smoothing.analysis.options import HOW_SURE
from smoothing.commands.console import complain, spell_out_missing_letters
from smoothing.commands.figure_flags import add_figure_flags
from smoothing.commands.model_flags import (
    MoreNumbers,
    add_measure_flags,
    add_model_flags,
    add_smoothing_flags,
    group_title,
)
from smoothing.data.formats import software
from smoothing.data.scale_names import X_SCALES, Y_SCALES
from smoothing.errors import explain

NEGATIVE = r"-(?!\d*\.?\d+$)\.?\d"  # argparse itself knows -5 and -0.5
MEASURE_TABLES = ("measures", "crossings", "peaks", "rates", "values")
TABLES = ("results", "features", "coefficients", "criteria", *MEASURE_TABLES, "summary", "sites")
FIT_EXAMPLES = """examples:
  smoothing fit run.csv                              guess the columns, and choose λ by GCV
  smoothing fit run.csv --auto                       choose the model, m and λ, and say why
  smoothing fit run.csv --x time --y angle --m 3 --output angle.xlsx --output angle.svg
  smoothing fit *.txt --y force --y strain --output results/ --json
  smoothing fit plate.csv --all-y --shared --output plate.xlsx
  smoothing fit trace.csv --auto --baseline subtracted --peak-table --between 2.1 2.6
  smoothing fit rain.csv --x lon --y lat --z rain --output rain.asc
  smoothing fit weather.csv --noise ar1 --lam reml --peaks --slope-sign --output weather.html
"""


class Parser(argparse.ArgumentParser):
    """Before Python 3.14, argparse takes -1e30 and -999,-9999 for flags, unless a space comes first."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self.register("type", None, _without_space)
        self.register("type", Path, lambda word: Path(_without_space(word)))

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = sys.argv[1:] if args is None else args
        return super().parse_known_args([re.sub(f"^(?={NEGATIVE})", " ", word) for word in words], namespace)

    def error(self, message: str) -> NoReturn:
        complain(f"{message} (see {self.prog} --help)")
        raise SystemExit(2)


def _without_space(word: str) -> str:
    return re.sub(f"^ (?={NEGATIVE})", "", word)


def _add_serve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help="a table or saved work to start with")
    add("--address", default="127.0.0.1", help="where to listen (default: %(default)s, this machine alone)")
    add("--port", type=int, default=5006, help="the port to listen on (default: %(default)s)")
    add("--show", action="store_true", help="open the page in a browser")
    add("--allow-origin", action="append", default=[], metavar="HOST:PORT", help="a name that visitors use")
    add("--num-procs", type=int, default=1, metavar="N", help="server processes, for many visitors at once")


def _add_fit(parser: argparse.ArgumentParser) -> None:
    formats = "text, workbook, JSON, npy, mat, JCAMP-DX, gz or zip"
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help=formats)
    add = parser.add_argument_group("columns", "Give a column's name, or its position from 1.").add_argument
    add("--x", metavar="COL", help='"row" is the row number (default: a guess)')
    add("--y", metavar="COL", action="extend", nargs="+", help="one or more (default: a guess)")
    add("--z", metavar="COL", action="extend", nargs="+", help="fit a surface of each, over --x and --y")
    add("--method", choices=("auto", "exact", "grid"), help="for a surface (default: auto, by size)")
    add("--geographic", action="store_true", help="for a surface: x and y are longitude and latitude")
    add("--weights", metavar="COL", help="a column of weights, as inverse variances")
    add("--uncertainties", metavar="COL", help="a column of y's standard deviations")
    add("--range", nargs=2, metavar=("LOW", "HIGH"), help="fit only these x: numbers, ISO dates or seconds")
    add("--time-unit", metavar="UNIT", help="second, minute, hour, day, week, month or year, for derivatives")

    add = parser.add_argument_group("scales and gaps", "Results come back in the file's units.").add_argument
    add("--x-scale", choices=list(X_SCALES), help="with log, lengths along x are in decades")
    add("--y-scale", choices=list(Y_SCALES), help="log, or an angle that wraps")
    add("--longest-gap", type=float, metavar="LENGTH", help="leave the curve blank across a longer gap in x")

    add = parser.add_argument_group("many series", "Each output holds all of a file's series.").add_argument
    add("--by", metavar="COL", help="a series for each value of this column")
    add("--all-y", action="store_true", help="a series for each other column of numbers")
    add("--sweeps", action="store_true", help="a series for each sweep of an x that turns back")
    add("--together", action="store_true", help="a series for each --y")
    add("--shared", action="store_true", help="one width for all, by their pooled criterion")

    add_smoothing_flags(parser)
    add_model_flags(parser)

    add = parser.add_argument_group(group_title(HOW_SURE)).add_argument
    add("--simultaneous", action="store_true", help="add bands that cover the whole curve at once")
    add("--prediction", action="store_true", help="add intervals for a new observation")
    add("--draws", type=int, default=0, metavar="N", help="add N curves drawn from the posterior")
    add("--slope-sign", action="store_true", help="mark where the curve credibly rises or falls")

    add_measure_flags(parser)
    add_figure_flags(parser)

    add = parser.add_argument_group("reading", "Each is worked out from the file unless given.").add_argument
    add("--sheet", help="one of a file's sheets or tables, by name")
    add("--cells", metavar="RANGE", help="the table's cells, such as J3:N13, or J3:N to the last row")
    add("--series-in", choices=("rows", "columns"), help="whether each row or each column is a series")
    add("--swap-axes", action="store_true", help="swap the columns that are taken for x and y")
    add("--separator", metavar="CHAR", help='one character, "tab", or " " for any spaces')
    add("--decimal", choices=(".", ","), metavar="MARK", help='"." or ","')
    add("--header-row", type=int, metavar="LINE", help="counted from 1, or 0 for no header")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="the order of day, month and year")
    add("--encoding", help="of the text, such as utf-8 or cp1252")
    add(
        "--missing", action=MoreNumbers, default=[], metavar="NUMBER", help="missing values, as in -999,-9999"
    )

    add = parser.add_argument_group("results").add_argument
    add(
        "--output",
        "-o",
        action="append",
        default=[],
        metavar="OUT",
        help="a table (.csv, .xlsx), figure (.svg, .png, .pdf), report (.html), script (.py) or ESRI grid "
        "(.asc); a folder for a CSV file of each fit; or - for CSV on standard output. With several fits, "
        "each name gains the file and column",
    )
    add("--table", choices=TABLES, help="what a .csv or .xlsx holds (default: results, or a surface's grid)")
    add("--grid", type=int, metavar="N", help="tabulate at N even x, or on N cells along a map")
    add("--grid-range", nargs=2, metavar=("A", "B"), help="the ends of --grid (default: those of the plot)")
    add("--derivative", type=int, choices=range(1, 6), metavar="NU", help="the order to draw (default: 1)")
    add("--overlay", metavar="COL", help="plot this column with the fit")
    add("--overlay-derivative", metavar="COL", help="plot this column with the derivative")
    add("--peaks", action="store_true", help="list peaks, troughs and inflection points")
    add("--diagnostics", action="store_true", help="check the residuals, in the summary and in figures")
    add("--scale-map", action="store_true", help="add to figures where the slope is credible, at each width")
    add("--interactive", action="store_true", help="write .html as a page with a λ slider, not the report")
    add("--json", action="store_true", help='print one JSON object; several fits are listed under "fits"')


def _add_study(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--example", default="III", help="I, II, III, waves, jump, chirp, doppler or spectrum (default: III)")
    add("--sigma", type=float, default=0.1, help="the noise's standard deviation (default: %(default)s)")
    add("--n", type=int, default=50, help="evenly spaced points, up to 1,000 (default: %(default)s)")
    add("--m", type=int, default=2, help="the penalised derivative, 1 to 6 (default: %(default)s)")
    add("--runs", type=int, default=1000, help="draws of the noise (default: %(default)s)")
    add("--seed", type=int, default=0, help="the same seed gives the same draws (default: 0)")
    add("--assumed-sigma", type=float, metavar="SIGMA", help="for risk and discrepancy (default: --sigma)")
    add("--json", action="store_true", help="print one JSON object, with median and p90 for each rule")


def build_parser() -> Parser:
    parser = Parser(prog="smoothing", description="Exact, fast smoothing splines.")
    parser.add_argument("--version", action="version", version=software())
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary, epilog, add_arguments in (
        ("serve", "start the dashboard", None, _add_serve),
        ("fit", "fit columns of files, print a summary and write the results", FIT_EXAMPLES, _add_fit),
        ("study", "compare the rules for λ over many draws of an example", None, _add_study),
    ):
        command = commands.add_parser(
            name,
            help=summary,
            description=summary[0].upper() + summary[1:] + ".",
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # or a new flag could break a script that abbreviates an old one
        )
        add_arguments(command)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    spell_out_missing_letters()
    options = build_parser().parse_args(arguments)
    try:
        return int(import_module(f"smoothing.commands.{options.command}").run(options))
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        complain(explain(error))
        return 1
    except KeyboardInterrupt:
        return 130
