"""The page's style sheets and scripts. Its colours are in assets/page.css."""

from functools import cache
from pathlib import Path

ASSETS = Path(__file__).parents[3] / "assets"
ON_STAGE = "on-stage"  # the class of those items of the Curve sidebar that stay while presenting


@cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")
