"""Guessing the legacy code page of text that is not UTF-8.

A general detector goes astray on an event log, whose few labels drown in ids and dates. So each
code page is first asked whether it gives everyday words, and the detector settles only the rest.
"""

import re

_SIGNS = r"[\xa0’–—…]|(?<![^\W\d])[“‘„«¿¡£€§©°µ±×·•]|[”“»€®™°²³ºª](?![^\W\d])"


def _accents(letters: str) -> str:
    """A few accented letters in a Latin word, or one that is a word by itself."""
    accent = f"[{letters}{letters.replace('ß', '').upper()}]"
    return rf"(?<=[A-Za-z]){accent}{{1,3}}|{accent}{{1,3}}(?=[A-Za-z])|\b[àèéåÀÈÉ]\b"


def _cased(lower: str, upper: str) -> str:
    return rf"\b(?:[{upper}]?[{lower}]+|[{upper}]+)\b"


# Everyday words: a pattern, or the first bytes of the common characters of a double-byte code.
# Among equally good fits, the earlier one wins.
_EVERYDAY: tuple[tuple[str, str | range], ...] = (
    ("cp1252", _accents("àáâãäåæçèéêëìíîïñòóôõöøùúûüß") + "|œ(?=u|il)"),
    ("cp1250", _accents("ąćęłńóśźż")),
    ("cp1250", _accents("áäčďéěíľňóôřšťúůýžćđ")),
    ("cp1254", _accents("çğıöşüâİ")),
    ("cp1252", _accents("áðéíóúýþæö")),
    ("cp1250", _accents("ăâîşţ")),
    ("cp1257", _accents("āąčēęėģīįķļņšūųž")),
    ("cp932", range(0x81, 0x99)),
    ("cp949", range(0xB0, 0xC9)),
    ("gb18030", range(0xB0, 0xD8)),
    ("euc_jp", range(0xA4, 0xD0)),
    ("cp950", range(0xA4, 0xC7)),
    ("cp1255", r"\b[א-יכלמנסעפצ-ת]+[א-יךלםןסעףץק-ת]\b"),
    ("cp1251", _cased("а-яёєії", "А-ЯЁЄІЇ")),
    ("cp1253", _cased("ά-ώ", "Ά-Ω")),
    ("koi8_r", _cased("а-яё", "А-ЯЁ")),
    ("cp1256", r"\b[ء-يپچژگ]{2,}\b"),
)
_LATIN = ("cp1250", "cp1252", "cp1254", "cp1257")
_ENOUGH = 40
"""With this many distinct characters, a double-byte code that fits best is no weak guess."""


def likely_encodings(data: bytes) -> list[str]:
    """The code pages that fit best, likeliest first. None fits UTF-8 with a little damage."""
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    if _foreign(text) - damaged >= 2 * damaged:
        return []
    lines = [line for line in data.splitlines() if not line.isascii()]
    telling = b"\n".join(dict.fromkeys(re.findall(rb"[^\0-,]+", b"\n".join(lines[:500]))[:20_000]))
    shares = [_everyday_share(telling, *language) for language in _EVERYDAY]
    ranked = sorted(zip(shares, _EVERYDAY, strict=True), key=lambda pair: -pair[0])
    best = ranked[0][1][0] if max(shares) >= 0.7 else _detected(telling, shares[0] >= 0)
    # A few characters of one double-byte code are mostly everyday ones in another, too.
    is_weak = len(set(re.findall(rb"[\x80-\xff].", telling))) < _ENOUGH
    by_reading = {telling.decode(best, "replace"): best}
    is_weak &= best not in _LATIN or max(shares) < 0.7
    for share, (encoding, everyday) in ranked:
        least = 0 if encoding == "gb18030" else 0.5
        if share == max(shares) >= 0.7 or (
            is_weak and isinstance(everyday, range) and share >= least
        ):
            by_reading.setdefault(telling.decode(encoding), encoding)
    first, *rivals = by_reading.values()
    return [first, *sorted(rivals, key=lambda encoding: encoding != "gb18030")]


def _detected(data: bytes, fits_western: bool) -> str:
    from charset_normalizer import from_bytes

    known = [*(encoding for encoding, _ in _EVERYDAY), "cp874"]
    if best := from_bytes(data, cp_isolation=known, preemptive_behaviour=False).best():
        return min(best.could_be_from_charset, key=known.index)
    return "cp1252" if fits_western else "latin-1"


def _everyday_share(data: bytes, encoding: str, everyday: str | range) -> float:
    """How much of the text beyond ASCII looks right, or -1 if it cannot be decoded."""
    try:
        text = data.decode(encoding)
    except UnicodeError:
        return -1
    if isinstance(everyday, str):
        fitting = _foreign("".join(re.findall(f"{everyday}|{_SIGNS}", text)))
    else:
        codes = (char.encode(encoding) for char in text if not char.isascii())
        # In the GB and KS codes a low second byte marks a rare extension.
        lowest = 0xA1 if encoding in ("cp949", "gb18030") else 0x40
        marks = (0xA1, 0xA3)  # the rows of punctuation
        fitting = sum(
            len(code) == 2 and code[1] >= lowest and (code[0] in everyday or code[0] in marks)
            for code in codes
        )
    return fitting / max(_foreign(text), 1)


def _foreign(text: str) -> int:
    return len(text) - len(text.encode("ascii", "ignore"))
