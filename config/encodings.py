"""Telling the encoding of text from its bytes, and whether that is only a guess.

Nothing in a file marks a Windows code page. Each page is tried, and the one is taken in which the
text is likeliest as words of some language. Libraries for this need far more text than the few
names in a rig or a heading.
"""

import codecs
import locale
import math
import re
import sys
import unicodedata
from dataclasses import dataclass
from itertools import pairwise

# UTF-32's little-endian byte order mark starts with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Of pages that do equally well, the first is taken.
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "gbk": "Simplified Chinese",
    "cp932": "Japanese Shift-JIS",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp1258": "Vietnamese",
}
# The letters beyond a to z of each language that a page serves.
_ALPHABETS = {
    "cp1252": "àâçèéêëîïôùûüœ äöüß áéíñóúü àáâãçéêíóôõú àèéìòù åæøé åäöé áæðéíóöúýþ",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíľňóôšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1251": "абвгдежзийклмнопрстуфхцчшщъыьэюяёєії",
    "cp1253": "αβγδεζηθικλμνξοπρςστυφχψωάέήίόύώ",
    "cp1254": "âçğıİöşü",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äöõüšž",
    "cp1255": "".join(map(chr, range(0x5D0, 0x5EB))),
    "cp1256": "".join(map(chr, range(0x621, 0x64B))) + "پچژکگ",
    "cp874": "".join(map(chr, range(0xE01, 0xE4E))),
    "cp1258": "àáâăèéêíóôơùúưđ\u0300\u0301\u0303\u0309\u0323",
}
# The commoner half of each alphabet that is not Latin. They make up most of any text.
_COMMON_LETTERS = frozenset("оеаинтсрвлкмдпαοιετσνηυρπκμςיוהלארמבתاليمونرتبةعدانรอกเงมยลวดทสต")
# The codes of a double-byte page's everyday characters, and how many of them there are.
_EVERYDAY = {
    "gbk": (rb"[\xb0-\xd7][\xa1-\xfe]", 3755),
    "cp932": (rb"[\x82\x83\x88-\x98].", 3200),
    "cp949": (rb"[\xb0-\xc8][\xa1-\xfe]", 2350),
    "cp950": (rb"[\xa4-\xc6].", 5401),
}
# A Hangul syllable with no doubled first consonant, and with no last one or a common one.
_USUAL_SYLLABLE = re.compile(
    "[^\u1101\u1104\u1108\u110a\u110d].[\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]?"
)
_UNIT_SIGNS = "°º²³µ±·×\u00a0"
_SIGNS = (
    _UNIT_SIGNS + "€£§©®«»–—\u2018’“”„…‰¿¡№℃μ、。・ー【】\u3000\uff08\uff09\uff0c\uff1a\uff3b\uff3d"
)
_ODD = 12.0  # the cost, as −ln(probability), of a character that does not belong where it is
# These pages are met less often, and short Chinese words fit some of them by chance.
_RARER = {"cp949": 1.5, "cp1255": 3, "cp1256": 5, "cp874": 9, "cp1258": 5}
_MOST_WORDS = 300
# What Chinese looks like where its bytes happen to be valid UTF-8: 水位 becomes ˮλ.
_NO_UTF_8 = re.compile("[\u0250-\u02af\u02b0-\u02b8\u02e0-\u02ff\u0460-\u048f]")


@dataclass(frozen=True)
class Encoding:
    name: str = "utf-8"
    sure: bool = True

    def doubt(self, text: str) -> str:
        """Return what to tell the user about text that was read in this encoding, or ""."""
        if self.sure or not (example := re.search(r"\w{0,12}[^\x00-\x7f]+\w{0,12}", text)):
            return ""
        language = f" ({CODE_PAGES[self.name]})" if self.name in CODE_PAGES else ""
        return (
            f"its encoding is not stated and was taken to be {self.name}{language}, which gives "
            f"'{example[0][:30]}'"
        )


def detect_encoding(head: bytes) -> Encoding:
    """Return the encoding of a text that starts with these bytes."""
    for mark, name in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return Encoding(name)
    even, odd = head[::2].count(0), head[1::2].count(0)
    # Zeros at both odd and even positions are not UTF-16, but the padding that a crash leaves.
    if abs(odd - even) > max(1, len(head.rstrip(b"\0")) // 4):
        return Encoding("utf-16-le" if odd > even else "utf-16-be")
    if head.isascii():
        return Encoding()
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    signs = re.sub(r"[\x00-\x7f]+", "", text)
    broken = signs.count("\ufffd") - head.count("\ufffd".encode())
    if 4 * broken > len(signs) or (_NO_UTF_8.search(signs) and max(signs) < "\u0800"):
        return _code_page(head)
    return Encoding(sure=not broken)  # UTF-8, perhaps with a stray byte


def _code_page(head: bytes) -> Encoding:
    # The second byte of a double-byte character may be any from @ on.
    found = re.findall(rb"(?<![@-\xff])[@-\x7f]*+[\x80-\xff][@-\xff]*+(?=[^@-\xff])", head)
    words = list(dict.fromkeys(found))[:_MOST_WORDS]
    sample = b" ".join(word[:400] for word in words)
    western = sample.decode("cp1252", "replace")
    if not re.search(rf"[^\x00-\x7f{_UNIT_SIGNS}]|[^\x00-\x7f]{{2}}|[a-z]{{2}}³|³[a-z]", western):
        return Encoding("cp1252")
    own = locale.getencoding() if sys.platform == "win32" else "cp1252"
    own = {"cp936": "gbk"}.get(own, own)
    texts = {page: sample.decode(page, "replace") for page in CODE_PAGES}
    costs = {page: _costs(text, page) for page, text in texts.items()}
    best = min(costs, key=lambda page: sum(costs[page]) + _RARER.get(page, 0) - 3 * (page == own))
    fitting = {texts[page] for page in costs if max(costs[page], default=0) < _ODD}
    return Encoding(best, best in (own, "cp1252") and fitting == {texts[best]})


def _costs(text: str, page: str) -> list[float]:
    """Return how unlikely each character beyond ASCII is, in the page's likeliest language."""
    spaced = f" {text} "
    places = [
        (before, sign, after)
        for (before, sign), after in zip(pairwise(spaced), spaced[2:], strict=False)
        if not sign.isascii()
    ]
    if page in _EVERYDAY:
        return [_double_byte_cost(*place, page) for place in places]
    languages = _ALPHABETS[page].split()
    return min(([_letter_cost(*place, own) for place in places] for own in languages), key=sum)


def _is_plain_letter(sign: str) -> bool:
    return sign.isascii() and sign.isalpha()


def _double_byte_cost(before: str, sign: str, after: str, page: str) -> float:
    codes, count = _EVERYDAY[page]
    if sign in _SIGNS:
        return 5.0
    if not re.fullmatch(codes, sign.encode(page, "replace"), re.DOTALL):
        return _ODD * math.sqrt(len(sign.encode(page, "replace")))
    # An accent in a Western word swallows the next letter, and so stands alone among letters.
    alone = before.isascii() and after.isascii() and any(map(_is_plain_letter, before + after))
    # Chinese that is read as Korean has many syllables of a kind that Korean seldom uses.
    rare = page == "cp949" and not _USUAL_SYLLABLE.fullmatch(unicodedata.normalize("NFD", sign))
    return math.log(count) + _ODD * alone + 2 * rare


def _letter_cost(before: str, sign: str, after: str, alphabet: str) -> float:
    if sign in _SIGNS:
        in_word = before.isalpha() and after.isalpha() and sign not in "’·–—µ\u00a0"
        return _ODD if in_word or not (before + after).isascii() else 4.0
    if sign not in alphabet and sign.lower() not in alphabet:
        return _ODD
    if (before.islower() and sign.isupper()) or (sign == "ς" and after.isalpha()):
        return _ODD
    among_plain = any(map(_is_plain_letter, before + after))
    if unicodedata.name(alphabet[0]).startswith("LATIN"):
        return 3.0 if among_plain else 7.0
    if among_plain or not (before.isalpha() or after.isalpha() or "α" in alphabet):
        return _ODD
    in_capitals = sign.isupper() and before.isalpha()
    return (3.0 if sign.lower() in _COMMON_LETTERS else 4.5) + in_capitals
