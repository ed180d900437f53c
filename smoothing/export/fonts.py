"""Installed fonts for the letters, such as CJK, that a figure's own font lacks."""

from contextlib import suppress
from functools import cache, lru_cache
from typing import Any


def add_fallback_fonts(figure: Any) -> None:
    from matplotlib.font_manager import findfont, get_font
    from matplotlib.text import Text

    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            own = get_font(findfont(text.get_fontproperties()))
            missing = frozenset(code for code in map(ord, text.get_text()) if not own.get_char_index(code))
            if missing:
                text.set_fontfamily([*text.get_fontfamily(), *_families_with(missing)])


def has_only_truetype(figure: Any) -> bool:
    """Whether no text needs a font with PostScript (CFF) outlines, such as Noto Sans CJK."""
    from matplotlib.font_manager import findfont, get_font
    from matplotlib.text import Text

    for properties in {text.get_fontproperties() for text in figure.findobj(Text)}:
        for family in properties.get_family():
            (one := properties.copy()).set_family(family)
            profile = get_font(findfont(one)).get_sfnt_table("maxp")
            if profile is None or profile["version"][0] == 0:  # OpenType gives CFF fonts version 0.5
                return False
    return True


@cache
def _installed() -> dict[str, str]:
    """A file of each family, with plain sans-serif faces first."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    # Matplotlib lists the fonts once, and never sees one that is installed later.
    for path in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # damaged, or only bitmaps
            fontManager.addfont(path)
    files: dict[str, str] = {}
    for font in sorted(
        fontManager.ttflist,
        key=lambda font: (font.style != "normal", font.weight != 400, "Sans" not in font.name, font.name),
    ):
        if "lastresort" not in font.name.lower().replace(" ", ""):  # it has a box for every letter
            files.setdefault(font.name, font.fname)
    return files


@lru_cache(maxsize=64)
def _families_with(codes: frozenset[int]) -> tuple[str, ...]:
    from matplotlib.ft2font import FT2Font

    held = {}
    for family, path in _installed().items():
        with suppress(OSError, RuntimeError):
            font = FT2Font(path)
            held[family] = {code for code in codes if font.get_char_index(code)}
    families = []
    while held and held[best := max(held, key=lambda family: len(held[family] & codes))] & codes:
        families.append(best)
        codes -= held[best]
    return tuple(families)
