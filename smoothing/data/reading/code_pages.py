"""Which legacy code page a file is in.

Statistical detectors need prose, and a table often has only a degree sign or two names to go by.
"""

import re
import unicodedata

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
    "euc_jp": "Japanese (EUC)",
    "cp850": "DOS",
    "mac_roman": "Macintosh",
    "latin-1": "Latin-1",
}
_LAST_RESORTS = ("cp850", "mac_roman", "latin-1")  # any bytes spell something in these
_HAN = "年月日分秒度量平均最高低大小水雨速力流位置名地点期值数温号率重波光面体全合定果本中上下度"
_JAPANESE = _HAN + "時間刻気湿圧電値測風向降積雪照番長強質濃変荷試験観所品情報均回転周単"
# For each East Asian page: the ranges of its everyday characters, and those that are common in headers.
_EAST_ASIAN = {
    "cp932": (((0x8140, 0x8396), (0x889F, 0x9872)), _JAPANESE),
    "euc_jp": (((0xA1A1, 0xA5F6), (0xB0A1, 0xCFD3)), _JAPANESE),
    "gbk": (((0xB0A1, 0xD7F9),), _HAN + "时间气湿压电测风向降序编长强质浓变载试验站样据价格转频单吸收称应"),
    "cp950": (((0xA440, 0xC67E),), _HAN + "時間氣溫濕壓電測風向降序編號長強質濃變試驗站樣數據價格點單稱項目"),
    "cp949": (
        ((0xB0A1, 0xC8FE),),
        "날짜기온일시간월년연도습강수량풍속향압전류평균최고저지점명값측정번호분초농위치력가격구종계무게",
    ),
}
_HALF_WIDTH_OR_PRIVATE = re.compile("[\uff61-\uff9f\ue000-\uf8ff]")
_SYMBOLS = "°²³±€£–−’℃（）％：／、，\u3000"
_CLOSE = 2


def likely_code_pages(head: bytes) -> dict[str, str]:
    """The likeliest page first, then any that spell other words about as likely. Each has a sample."""
    sample = b"\n".join([line for line in head.splitlines() if not line.isascii()][:50])[:4000]
    texts = {page: sample.decode(page, errors="replace") for page in CODE_PAGES}
    oddity = {page: _oddity(text, page) for page, text in texts.items()}
    best, *others = sorted(CODE_PAGES, key=lambda page: oddity[page])
    likely = {best: texts[best]}
    if any(char.isalpha() and not char.isascii() and char != "µ" for char in texts[best]):
        margin = _CLOSE if best in (*_EAST_ASIAN, *_LAST_RESORTS) else 0
        for page in others:
            is_new = texts[page] not in likely.values() and "\ufffd" not in texts[page]
            if is_new and page not in _LAST_RESORTS and oddity[page] <= oddity[best] + margin:
                likely[page] = texts[page]
    return likely


def _oddity(text: str, page: str) -> float:
    score: float = 5 * (text.count("\ufffd") + len(_HALF_WIDTH_OR_PRIVATE.findall(text)))
    for before, char, after in zip(" " + text, text, text[1:] + " ", strict=False):
        if char.isascii() or char == "\xa0":
            continue
        if not char.isalpha():
            inside_word = before.isalpha() and after.isalpha() and char not in _SYMBOLS[9:]
            score += 2 * (inside_word or unicodedata.category(char) == "Cc") + (char not in _SYMBOLS)
        elif char.isupper() and before.islower():
            score += 2
        elif unicodedata.name(char, "").startswith(("LATIN", "MICRO")):
            score += not before.isascii() and not after.isascii()
        else:
            score += 2 * any(near.isascii() and near.isalpha() for near in (before, after))
            score += _rarity(char, page) if page in _EAST_ASIAN else 0
    return score


def _rarity(char: str, page: str) -> float:
    ranges, common = _EAST_ASIAN[page]
    if char in common:
        return -1
    code = char.encode(page, errors="replace")
    is_extension = page in ("gbk", "cp949") and code[-1] < 0xA1
    is_everyday = any(low <= int.from_bytes(code) <= high for low, high in ranges) and not is_extension
    return 0.25 if is_everyday else 2
