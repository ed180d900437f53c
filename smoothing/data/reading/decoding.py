"""Bytes to text with plain line ends."""

import codecs
import re
import unicodedata

from smoothing.data.reading.code_pages import CODE_PAGES, likely_code_pages
from smoothing.data.reading.signatures import refuse_known_format
from smoothing.data.reading.table import Ambiguity, Findings, counted, quoted
from smoothing.errors import InputError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_FULL_WIDTH_NUMBER = re.compile("[０-９＋－．]+")
_SNIFFED = 65_536


def decode(data: bytes, encoding: str | None, findings: Findings) -> tuple[str, str]:
    """The text, and the encoding it was in."""
    refuse_known_format(data)
    if encoding is None:
        text, encoding = _detect(data, findings)
    else:
        try:
            text = data.decode(encoding)
        except (LookupError, UnicodeError) as error:
            raise InputError(f"encoding: the file cannot be read as {encoding!r} ({error}).") from None
    head = text[:_SNIFFED]
    if len(_CONTROL.findall(head)) > 0.02 * len(head) + 2:
        raise InputError("The file holds binary data, not a table of text. Export it as CSV.")
    if re.match(r"\W{0,3}<(\?xml|!doctype|html|svg)", head, re.IGNORECASE):
        raise InputError("The file is a web page or XML, not a table. Export it as CSV.")
    if "\0" in text:
        findings.note(f"Ignored {counted(text.count(chr(0)), 'NUL character')}.")
    for stray in "\0\ufeff\x1a\u200b":
        if stray in text:  # far quicker than a replace that finds nothing
            text = text.replace(stray, "")
    if "\r" in text:
        text = text.replace("\r\r\n" if "\r\r\n" in head else "\r\n", "\n")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = narrow_digits(text)
    for line_end in "\x85\u2028\u2029":
        if line_end in text:
            text = text.replace(line_end, "\n")
    if not text or text.isspace():
        raise InputError("The file is empty.")
    return text, encoding


def top_of(data: bytes, size: int) -> bytes:
    """At most `size` bytes, in whole lines: a character cut in two would hide the encoding."""
    top = data[:size]
    return top if len(data) <= size or b"\0" in top else top[: top.rfind(b"\n") + 1] or top


def narrow_digits(text: str) -> str:
    """Full-width digits and signs as plain ones."""
    if text.isascii():
        return text
    return _FULL_WIDTH_NUMBER.sub(lambda number: unicodedata.normalize("NFKC", number[0]), text)


def narrowed(head: bytes) -> bytes:
    """The top of a file with one byte for each ASCII letter, though it be in UTF-16 or UTF-32."""
    encoding = _unicode_form(head)
    return head if encoding == "utf-8" else head.decode(encoding, errors="ignore").encode()


def _unicode_form(data: bytes) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    return marked or _unmarked_utf16(data[:_SNIFFED]) or "utf-8"


def _detect(data: bytes, findings: Findings) -> tuple[str, str]:
    encoding = _unicode_form(data)
    try:
        return data.decode(encoding), encoding
    except UnicodeError:
        if encoding == "utf-8":
            encoding = _code_page(data, findings)
        else:
            findings.note(f"Some bytes are not valid {encoding} and were replaced.")
        return data.removeprefix(codecs.BOM_UTF8).decode(encoding, errors="replace"), encoding


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes, findings: Findings) -> str:
    likely = likely_code_pages(data[:_SNIFFED])
    chosen, *others = likely
    said = f"The file is not UTF-8. Its letters were read as {chosen}"
    if others:
        word = re.search(r"[A-Za-z]*[^\x00-\x7f]+[A-Za-z]*", likely[chosen])
        rivals = " or ".join(CODE_PAGES[page] for page in others)
        message = f"{said}, as in {quoted(word[0] if word else '')}, but could be {rivals}: set the encoding."
        findings.doubt(Ambiguity("encoding", chosen, tuple(others), message))
    else:
        findings.note(f"{said}.")
    return chosen
