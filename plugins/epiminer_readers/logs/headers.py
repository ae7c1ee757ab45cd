"""Telling a line's header from its message.

A line is judged by itself, so that it is read alike in every file. In doubt a word stays in the
message: there it only lengthens the label, while taking it out could make two events one.
"""

import re

from epiminer_readers.logs.stamps import EPOCH_AND_DAY, YEARLESS, Span, Stamp

Fields = dict[str, Span]
"""Where each column's cell lies in the line."""

HEADER = ("level", "host", "process", "pid", "thread", "logger")
_REACH = 600
_MOST_PARTS = 6

_LEVELS = (
    "TRACE|DEBUG|INFO|INFORMATION|NOTICE|NOTE|WARN|WARNING|ERROR|ERR|SEVERE|FATAL|FAILURE|CRIT"
    "|CRITICAL|ALERT|EMERG|PANIC|VERBOSE|FINE|FINER|FINEST|CONFIG|TRC|DBG|INF|WRN|FTL|VRB"
)
# "Error" may well open a message, so it needs brackets, a mark or padding to be a level.
_LEVEL = re.compile(
    rf"(?:[a-z]{{1,20}}\.(?=[A-Z]))?(?P<plain>{_LEVELS}|LOG(?=:)|[Ii]nfo|[Dd]ebug|[Ww]arn)"
    r"(?=[\s:|\[]|$)"
    rf"|[\[<(] ?(?:\w{{1,20}}:)?(?P<enclosed>(?i:{_LEVELS})|[VDIWEF]) {{0,8}}[\]>)]"
    rf"|(?P<marked>(?i:{_LEVELS}))(?=:|\t|  | [-|] | \[)"
)
_BRACKETS = r"\[[^\[\]]*(?:\[[^\[\]]*\][^\[\]]*)*\]"
_PART = re.compile(rf"{_BRACKETS}|[^\s\[]++")
_INNER_PART = re.compile(r"[^\s/]+")
_GAP = re.compile(r"(?:\s|[-:|*]{1,3}(?=\s)|:)*")
_AFTER_STAMP = re.compile(r"[\])\"]?[,:]?")
_SYSLOG = re.compile(
    r" +(?:(?P<host>[^\s\[\]]*[^\s\[\]:]) +)?(?:-- )?(?P<process>[^\s\[\]:]+(?: [^\s\[\]:]+){0,2}?)"
    r"(?:\[(?P<pid>0+)\](?: \([^()]*\))?(?: <(?P<level>\w+)>)?)?:(?: +|$)"
)
_SYSLOG_5424 = re.compile(
    r" (?P<host>\S++) (?P<process>\S++) (?P<pid>\S++) \S++ (?:-|(?:\[[^\]]*+\])+) ?"
)
_FIXED_FORMS = (
    re.compile(r" +(?P<pid>0+) +(?P<thread>0+) (?P<level>[VDIWEF]) (?P<logger>[^:]{1,60}): "),
    re.compile(r" (?P<level>[VDIWEF])/(?P<logger>[^(]{1,60})\( *(?P<pid>0+)\): "),
    re.compile(r" +(?P<thread>0+) (?P<logger>[\w.-]+:0+)\] "),
    re.compile(r" #(?P<pid>0+)\] +(?P<level>[A-Z]+) -- (?P<logger>[^\s:]*): "),
)
"""Those of Android's logcat, of glog and of Ruby's Logger, which many programs share."""
_KEYED = re.compile(r"(?<!\S)(\w+)=(?:\"([^\"\\]*(?:\\.[^\"\\]*)*)\"|(\S*))")
_KEYS = {"msg": "message", "lvl": "level", **{name: name for name in ("message", *HEADER)}}
_CELL = {mark: re.compile(rf" *([^\s|]*(?: [^\s|]+)?) *[{mark}]") for mark in "|\t"}
_ID = re.compile(r"(0+)(?:#0+:| +(?=--- |\[))|\*(0+) |\(([\w -]{1,40}0)\) ")
_NAME = r"(?![\w.$]*(?:Exception|Error)\b)0*[A-Za-z_][\w$-]*+"
_DOTTED = rf"{_NAME}(?:(?:[./]|::?)[\w$<>-]++)"
_LOGGER = re.compile(
    rf"({_DOTTED}+(?:\(0+\))?)(?: *:\s|(?: \W?0+)? +- |\t)"
    rf"|((?![A-Z][a-z]+ ){_NAME})(?: +[:-] |  +|\t)"
    rf"|(?P<open>{_DOTTED}{{2,}}(?= )|{_DOTTED}(?= \[)|{_NAME}(?=\[0+\]))"
)
_PYTHON_LOGGER = re.compile(r":([\w.]+):(?=\S)")
_HAS_WORD = re.compile(r"(?<![\w=.-])[^\W\d]{2,}+(?![\w=-])")
_TAG = re.compile(r"\[[A-Z][A-Z _]*\] +[^\s\[:-]")
_PID = re.compile(r"(?:pid[ =:])?(0+)(?:[:#](?:tid )?(0+))?")


def fields_of(line: str, stamp: Stamp | None) -> Fields:
    """The header's columns and the `message`, in a line whose digits are all 0."""
    start = _skip(_AFTER_STAMP, line, stamp.end) if stamp else 0
    if _KEYED.match(line, _skip(_GAP, line, 0 if stamp and "=" in line[: stamp.start] else start)):
        keyed = {_KEYS.get(it[1]): it.span(it.lastindex or 0) for it in _KEYED.finditer(line)}
        if "message" in keyed:
            return {name: span for name, span in keyed.items() if name}
    if stamp and (form := _known_form(line, stamp, start)):
        fields = {name: form.span(name) for name, cell in form.groupdict().items() if cell}
        fields = {name: span for name, span in fields.items() if line[slice(*span)] != "-"}
        if line[stamp.start] in "IWEF" and line[stamp.start + 1] == "0":
            fields["level"] = stamp.start, stamp.start + 1
        return fields | {"message": (form.end(), len(line))}
    fields = {}
    for part in _PART.finditer(line, 0, stamp.start if stamp else 0):
        if not _is_level(line, part.start(), fields) and line[part.start()].isalpha():
            _name(line, part.span(), fields)
    if stamp and line.endswith("[", 0, stamp.start):
        start = _after_bracket(line, start, fields)
    start = _after_cells(line, start, fields)
    if "level" not in fields:
        start = _after_level(line, start, fields)
    return fields | {"message": (_after_names(line, start, fields), len(line))}


def _skip(pattern: re.Pattern[str], line: str, start: int) -> int:
    found = pattern.match(line, start, _REACH)
    return found.end() if found else start


def _known_form(line: str, stamp: Stamp, start: int) -> re.Match[str] | None:
    if line.startswith("<0") and line[: stamp.start].endswith(">0 "):
        return _SYSLOG_5424.match(line, start)
    for form in _FIXED_FORMS:
        if found := form.match(line, start, _REACH):
            return found
    found = _SYSLOG.match(line, start, _REACH)
    if not found or _LEVEL.match(line, start + 1) or _LEVEL.match(line, found.start("process")):
        return None
    if found["pid"] or (
        stamp.kind in (YEARLESS, EPOCH_AND_DAY) and line[stamp.start].isalpha() and found["host"]
    ):
        return found
    # With another spelling of time, "Connection lost: ..." must not pass for a host and a process.
    is_rsyslog = line[: stamp.end].endswith((".000000+00:00", ".000000-00:00"))
    return found if is_rsyslog and found["host"] and " " not in found["process"] else None


def _is_level(line: str, start: int, fields: Fields) -> int:
    """If a level stands here, note it and give its end. Otherwise 0."""
    found = None if "level" in fields else _LEVEL.match(line, start)
    if found:
        fields["level"] = found.span(found.lastindex or 0)
    return found.end() if found else 0


def _after_bracket(line: str, start: int, fields: Fields) -> int:
    """What shares the time's brackets, as in [10:00:01 INFO main]."""
    end = line.find("]", start, _REACH)
    if end < 0 or "]" in line[start - 2 : start]:
        return start
    for part in _INNER_PART.finditer(line, start, end):
        if re.fullmatch(_LEVELS, part[0].upper()):
            fields.setdefault("level", part.span())
        else:
            _name(line, part.span(), fields)
    return end + 1


def _after_cells(line: str, start: int, fields: Fields) -> int:
    """Short cells between bars or tabs."""
    mark = line[start : start + 2].lstrip(" ")[:1]
    if mark not in _CELL:
        return start
    start = line.index(mark, start) + 1
    for _ in range(_MOST_PARTS):
        cell = _CELL[mark].match(line, start, _REACH)
        if not cell or not line[cell.end() : _REACH].strip():
            break
        if re.fullmatch(_LEVELS, cell[1].upper()):
            fields.setdefault("level", cell.span(1))
        elif " " in cell[1]:
            break
        else:
            _name(line, cell.span(1), fields)
        start = cell.end()
    return start


def _after_level(line: str, start: int, fields: Fields) -> int:
    """All up to a level is header, unless it reads like the start of a sentence."""
    place, parts, words = start, list[Span](), 0
    while len(parts) <= _MOST_PARTS and words < 2:
        place = _skip(_GAP, line, place)
        found: Fields = {}
        end = _is_level(line, place, found)
        if end and (not parts or line[end:].strip()):
            for span in parts:
                _name(line, span, fields)
            fields |= found
            return end
        if not (part := _PART.match(line, place, _REACH)):
            break
        parts.append(part.span())
        place = part.end()
        if part[0].isalpha() and not line.startswith((" - ", " [", "  ", "["), place):
            words += part[0].islower() + 2 * part[0].istitle()
    return start


def _after_names(line: str, start: int, fields: Fields) -> int:
    """Threads, ids and a logger's name, as long as words remain for the message."""
    if "level" in fields and (python := _PYTHON_LOGGER.match(line, start, _REACH)):
        fields["logger"] = python.span(1)
        return python.end()
    has_logger = False
    for _ in range(_MOST_PARTS):
        start = _skip(_GAP, line, start)
        if line.startswith("[", start):
            found = None if _TAG.match(line, start) else _PART.match(line, start, _REACH)
        else:
            found = _ID.match(line, start, _REACH) if "level" in fields else None
            found = found or (None if has_logger else _LOGGER.match(line, start, _REACH))
        if not found or not _HAS_WORD.search(line, found.end(), 2 * _REACH):
            break
        span, start = found.span(found.lastindex or 0), found.end()
        if found.re is _LOGGER:
            fields["logger"], has_logger = span, True
            if not found["open"]:
                break
        elif found.re is _ID and not found[1]:
            fields.setdefault("thread", span)
        else:
            _name(line, span, fields)
    return _skip(_GAP, line, start)


def _name(line: str, span: Span, fields: Fields) -> None:
    """Put a part of the header in the column that it looks like, if that is still free."""
    start, end = span
    is_enclosed = line.startswith("[", start) and line.endswith("]", 0, end)
    text = line[start + is_enclosed : end - is_enclosed].rstrip(" :")
    start, end = (
        start + is_enclosed + len(text) - len(text.lstrip()),
        start + is_enclosed + len(text),
    )
    if ids := _PID.fullmatch(line, start, end):
        fields.setdefault("thread" if "pid" in fields else "pid", ids.span(1))
        if ids[2]:
            fields.setdefault("thread", ids.span(2))
    elif text.startswith("client "):
        fields.setdefault("host", (start + len("client "), end))
    elif is_enclosed:
        fields.setdefault("logger" if "thread" in fields else "thread", (start, end))
    elif text[:1].isalpha() and "=" not in text:
        is_code = re.search(r"[a-z]\.[A-Z]|::|\.[a-z]+:0", text) or "level" in fields
        fields.setdefault(
            "logger" if is_code else "host" if "0" in text else "process", (start, end)
        )
