"""Cutting prose into sentences."""

import re
from collections.abc import Iterator

_END = r"(?:(?<![.!?…؟।])([.!?…؟।]++)([\"'”’»“)\]_*]*(?: »)?) |[。！？]+[”’」』）]* ?)"
# These stand before a name or a number, or in mid-sentence, so a capital after them is no sign.
_ABBREVIATIONS = """
    mr mrs ms messrs mme mlle dr prof rev hon st mt gen col capt lt sgt gov sen rep pres
    vs viz cf al approx dept hr fr nr bzw ca vgl ggf sr sra srta dra sig dott dhr mevr ул им
"""
_BEFORE_NUMBERS = """
    no nos p pp vol ch chap fig eq sec art jan feb mar apr jun jul aug sep sept oct nov dec
"""
_MID_SENTENCE = "etc inc ltd co corp jr esq usw ft lb lbs oz"
_ALWAYS, _IF_NUMBER, _IF_LOWER = (
    frozenset(words.split()) for words in (_ABBREVIATIONS, _BEFORE_NUMBERS, _MID_SENTENCE)
)


def units_of(text: str, unit: str, language: str) -> Iterator[str]:
    """The sentences, paragraphs or lines of a text, each with its white space made single."""
    for part in re.split("\n" if unit == "line" else r"\n\s*\n|[\f\u2029]", text):
        if joined := " ".join(part.split()):
            yield from _sentences(joined, language) if unit == "sentence" else [joined]


def _sentences(paragraph: str, language: str) -> Iterator[str]:
    start = 0
    for end in re.finditer(_END, paragraph):
        if end[1] is None or _ends_sentence(paragraph, end, language):
            yield paragraph[start : end.end()].rstrip()
            start = end.end()
    if start < len(paragraph):
        yield paragraph[start:]


def _ends_sentence(paragraph: str, end: re.Match[str], language: str) -> bool:
    following = paragraph[end.end() : end.end() + 4].lstrip("\"'“‘«([_* ")[:1]
    if end[1] != "." or end[2]:
        return not following.islower()  # as in: “Ho!” cried he.
    before = paragraph[max(0, end.start() - 20) : end.start()]
    word = re.split(r"[^\w.'’]", before)[-1]
    if word.isdecimal():
        is_ordinal = language in ("german", "danish", "norwegian") and len(word) <= 2
        return not is_ordinal and not following.islower()
    is_initial = len(word) == 1 and word.isupper() and word != "I"
    if is_initial or re.fullmatch(r"(?:[^\W\d]\.)+[^\W\d]", word) or word.lower() in _ALWAYS:
        return False
    if word.lower() in _IF_NUMBER and following.isdigit():
        return False
    return not (following.islower() and (word.lower() in _IF_LOWER or len(word) == 1))
