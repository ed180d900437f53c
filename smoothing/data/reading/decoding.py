"""Bytes to text with plain line ends."""

import codecs
import re
import unicodedata

from smoothing.data.reading.table import Findings, counted

_SIGNATURES = {
    b"\x89PNG": "a PNG picture",
    b"\xff\xd8\xff": "a JPEG picture",
    b"GIF87a": "a GIF picture",
    b"GIF89a": "a GIF picture",
    b"II*\x00": "a TIFF picture",
    b"MM\x00*": "a TIFF picture",
    b"RIFF": "a picture, sound or video",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a gzip archive (unpack it first)",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB 5": "a MATLAB file",
    b"\x93NUMPY": "a NumPy array file",
    b"{\\rtf": "a rich-text document",
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp932", "gbk", "cp850", "mac_roman", "latin-1")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_HALF_WIDTH_OR_PRIVATE = re.compile("[\uff61-\uff9f\ue000-\uf8ff]")
_FULL_WIDTH_NUMBER = re.compile("[０-９＋－．]+")
_SNIFFED = 65_536


def decode(data: bytes, encoding: str | None, findings: Findings) -> tuple[str, str]:
    """The text, and the encoding it was in."""
    for signature, what in _SIGNATURES.items():
        if data.startswith(signature):
            raise ValueError(f"The file is {what}, not a table.")
    if encoding is None:
        text, encoding = _detect(data, findings)
    else:
        try:
            text = data.decode(encoding)
        except (LookupError, UnicodeError) as error:
            raise ValueError(f"encoding: the file cannot be read as {encoding!r} ({error}).") from None
    head = text[:_SNIFFED]
    if len(_CONTROL.findall(head)) > 0.02 * len(head) + 2:
        raise ValueError("The file holds binary data, not a table of text.")
    if re.match(r'\W{0,3}<(\?xml|!doctype|html|svg)|\s*(\[\s*)?\{\s*"', head, re.IGNORECASE):
        raise ValueError("The file is a web page, XML or JSON, not a table. Export it as CSV.")
    if "\0" in text:
        findings.notes.append(f"Ignored {counted(text.count(chr(0)), 'NUL character')}.")
    for stray in "\0\ufeff\x1a\u200b":
        if stray in text:  # far quicker than a replace that finds nothing
            text = text.replace(stray, "")
    if "\r" in text:
        text = text.replace("\r\r\n" if "\r\r\n" in head else "\r\n", "\n")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii() and _FULL_WIDTH_NUMBER.search(text):
        text = _FULL_WIDTH_NUMBER.sub(lambda number: unicodedata.normalize("NFKC", number[0]), text)
    for line_end in "\x85\u2028\u2029":
        if line_end in text:
            text = text.replace(line_end, "\n")
    if not text or text.isspace():
        raise ValueError("The file is empty.")
    return text, encoding


def _detect(data: bytes, findings: Findings) -> tuple[str, str]:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(data[:_SNIFFED]) or "utf-8"
    try:
        return data.decode(encoding), encoding
    except UnicodeError:
        if encoding == "utf-8":
            encoding = _code_page(data)
            findings.notes.append(f"The file is not UTF-8. Its letters were read as {encoding}.")
        else:
            findings.notes.append(f"Some bytes are not valid {encoding} and were replaced.")
        return data.removeprefix(codecs.BOM_UTF8).decode(encoding, errors="replace"), encoding


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    """The code page that spells the likeliest words.

    Statistical detectors need prose, and a table often has only a degree sign to go by.
    """
    lines = data[:_SNIFFED].splitlines()
    sample = b"\n".join([line for line in lines if not line.isascii()][:50])[:4000]

    def oddity(encoding: str) -> int:
        text = sample.decode(encoding, errors="replace")
        score = 5 * (text.count("\ufffd") + len(_HALF_WIDTH_OR_PRIVATE.findall(text)))
        for before, char, after in zip(" " + text, text, text[1:] + " ", strict=False):
            if char.isascii() or char == "\xa0":
                continue
            if not char.isalpha():
                inside_word = before.isalpha() and after.isalpha()
                score += 2 * (inside_word or unicodedata.category(char) == "Cc") + (char not in "°²³±€£–−’")
            elif char.isupper() and before.islower():
                score += 2
            elif unicodedata.name(char, "").startswith(("LATIN", "MICRO")):
                score += not before.isascii() and not after.isascii()
            else:
                score += 2 * any(near.isascii() and near.isalpha() for near in (before, after))
        return score

    return min(_CODE_PAGES, key=oddity)
