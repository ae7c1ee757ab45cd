"""Finding out how a file's text is encoded."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_CONTROLS = bytes([*range(1, 8), *range(14, 26)])


def parse_encoding(given: object) -> str:
    try:
        "".encode(str(given))
        b"a".decode(str(given), "ignore")
    except LookupError:
        raise ValueError("give the name of an encoding, such as utf-8 or cp1252") from None
    return codecs.lookup(str(given)).name


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" in head:
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) > max(len(head) / 16, 8 * min(even, odd)):
            return "utf-16-le" if odd > even else "utf-16-be"
    return None


def declared_encoding(head: bytes) -> str | None:
    """The encoding other than Unicode that an XML declaration names."""
    if match := _DECLARED.match(head):
        try:
            encoding = parse_encoding(match[1].decode())
        except ValueError:
            return None
        return None if encoding.startswith(("utf", "ascii")) else encoding
    return None


def is_binary(text: bytes) -> bool:
    controls = len(text) - len(text.translate(None, _CONTROLS))
    return b"\0" in text or controls > max(2, len(text) / 100)
