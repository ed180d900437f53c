"""The flags that name the axes, and those that lay out a figure."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from smoothing.analysis.figure_sizes import SIZES, USUAL_SIZE
from smoothing.commands.model_flags import flags_given
from smoothing.errors import InputError

FIGURE_KINDS = ("svg", "png", "pdf")


def add_figure_flags(parser: ArgumentParser) -> None:
    about = "Names and units start from the columns' headings. Every output follows them."
    add = parser.add_argument_group("names, units and figures", about).add_argument
    for axis, example in (("x", "s"), ("y", "rad"), ("z", "mm")):
        add(f"--{axis}-name", metavar="TEXT", help=f"what {axis} is called")
        add(f"--{axis}-unit", metavar="TEXT", help=f'such as {example}, or "" for none; nothing is converted')
    add("--derivative-name", metavar="TEXT", help="a name for the derivative, in place of its formula")
    sizes = "; ".join(f"{name}: {size.label.lower()}" for name, size in SIZES.items())
    add("--figure-size", choices=list(SIZES), help=f"{sizes} (default: {USUAL_SIZE})")
    add("--panel-letters", action="store_true", help="mark a figure's panels (a), (b), ...")
    add("--width-panel", action="store_true", help="add to figures the smoothing width along x")


def writes_figure(options: Namespace) -> bool:
    return any(Path(target).suffix[1:].lower() in FIGURE_KINDS for target in options.output)


def check(options: Namespace) -> None:
    flags = flags_given(options, ("figure_size", "panel_letters", "scale_map", "width_panel"))
    if flags and not writes_figure(options):
        raise InputError(f"{flags[0]} needs an --output that ends in .svg, .png or .pdf.")


def figure_keywords(options: Namespace) -> dict[str, Any]:
    """The keywords that every kind of figure takes."""
    return {"style": options.figure_size or USUAL_SIZE} | ({"letters": True} if options.panel_letters else {})
