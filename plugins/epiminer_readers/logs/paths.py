"""The paths of web requests as labels."""

import re

_SEGMENT = re.compile(r"(?<![^/])(?=[^/\d]*\d)([^/]*?)(\.[A-Za-z][A-Za-z\d]{1,4})?(?![^/])")
_NAME_WITH_DIGIT = re.compile(r"v\d\d?(?:\.\d|alpha\d|beta\d)?|[A-Za-z_-]{2,}\d[A-Za-z_-]*")
_HEX = re.compile(r"[a-f\d-]+")
_ESCAPE = re.compile(r"%[0-9A-Fa-f]{2}")
NO_PATH = "(no path)"


def path_label(target: str) -> str:
    """A path without its query, and with its ids masked.

    >>> path_label("/api/v2/orders/1041/step2?full=1"), path_label("/img/a81f3.png")
    ('/api/v2/orders/<*>/step2', '/img/<*>.png')
    """
    path = re.split("[?;]", target, maxsplit=1)[0]
    return _SEGMENT.sub(_masked, path) if path not in ("", "-") else NO_PATH


def _masked(segment: re.Match[str]) -> str:
    name = _ESCAPE.sub("_", segment[1])
    has_digit = any(map(str.isdigit, name))
    is_name = not has_digit or (_NAME_WITH_DIGIT.fullmatch(name) and not _HEX.fullmatch(name))
    return segment[0] if is_name else f"<*>{segment[2] or ''}"
