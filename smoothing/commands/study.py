"""`smoothing study`."""

import sys
from argparse import Namespace
from time import monotonic

from smoothing.analysis.options import RULE_NAMES
from smoothing.analysis.study import run_study
from smoothing.commands.console import print_json, progress, say
from smoothing.commands.progress_line import QUIET_SECONDS


def run(options: Namespace) -> int:
    design = {name: getattr(options, name) for name in ("example", "sigma", "runs", "n", "m", "seed")}
    spoke = monotonic()
    for tally in run_study(**design, assumed=options.assumed_sigma):
        if monotonic() - spoke > QUIET_SECONDS and sys.stderr.isatty():
            progress(f"[{tally.runs:,}/{options.runs:,}]")
            spoke = monotonic()
    median, p90, undersmoothed = tally.quantile(0.5), tally.quantile(0.9), tally.undersmoothed
    if options.json:
        print_json(design | {"median": median, "p90": p90, "undersmoothed": undersmoothed})
        return 0
    title = "Example {example}, σ = {sigma:g}, n = {n}, m = {m}: R(λ) / min R over {runs:,} draws"
    say(title.format(**design))
    say(f"{'median':>8}{'90%':>8}{'too rough':>11}  rule")
    for rule, name in RULE_NAMES.items():
        say(f"{median[rule]:8.2f}{p90[rule]:8.2f}{undersmoothed[rule]:11.1%}  {name}")
    say("“Too rough” is the share of draws that undersmooth, with over twice the least error.")
    return 0
