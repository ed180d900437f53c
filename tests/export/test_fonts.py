"""A PDF whose letters come from a font with PostScript outlines, as Noto Sans CJK has."""

import re

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from matplotlib import rc_context
from matplotlib.font_manager import fontManager

from smoothing.export import fonts
from smoothing.export.figures import figure_file

LETTER = "\U000f1234"  # for private use, so that no installed font has it


@pytest.fixture
def cff_font(tmp_path, monkeypatch):
    pen, names = T2CharStringPen(1000, None), [".notdef", "wedge"]
    pen.moveTo((0, 0))
    pen.lineTo((900, 0))
    pen.lineTo((321, 765))
    pen.closePath()
    builder = FontBuilder(1000, isTTF=False)
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({ord(LETTER): "wedge"})
    builder.setupCFF("Wedge", {}, {name: pen.getCharString() for name in names}, {})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Wedge", "styleName": "Regular", "psName": "Wedge"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path := str(tmp_path / "wedge.otf"))
    monkeypatch.setattr(fontManager, "ttflist", list(fontManager.ttflist))
    monkeypatch.setattr(fonts, "_installed", lambda: {"Wedge": path})
    fontManager.addfont(path)
    yield
    fonts._families_with.cache_clear()


def test_a_cff_font_is_embedded_as_outlines_and_never_as_truetype(cff_font):
    def pdf(label):
        with rc_context({"pdf.compression": 0}):
            return figure_file(lambda figure: figure.subplots().set_xlabel(label), "pdf", "paper", 1)

    mixed, latin = pdf(f"x {LETTER}"), pdf("x")
    assert b"/FontFile2" not in mixed and re.search(rb"900 0 l\s+321 765 l", mixed)
    assert b"/FontFile2" in latin and b"/Type3" not in latin
