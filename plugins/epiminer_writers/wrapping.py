"""Breaking text into lines that fit a terminal, without losing a character."""

import re
from collections.abc import Iterable, Iterator

_LABEL = r'(?:"(?:[^"\\]|\\.)*"|[^\s"])+'
# An arrow or a bar stays with the label after it, so that a continued line reads as one.
_EVENT = re.compile(rf"(?:(?:->|\|) )?(?:{_LABEL}|\S+)")
_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*"|([(){}])')
# An interval stays with its rate.
_WORD = re.compile(r"\S+(?: \([\d.-]+\)\S*)?")


def cells(text: str) -> int:
    """The number of terminal columns that `text` takes."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def wrapped(text: str, width: int, hang: int = 2) -> list[str]:
    """Lines of at most `width` columns, all but the first indented by `hang`.

    A break falls between events if it can, else between words, else inside a word.
    """
    if cells(text) <= width:
        return [text]
    return _filled(_pieces(_EVENT.findall(text), width - hang), width, hang)


def wrapped_prose(text: str, width: int) -> list[str]:
    """The same for a sentence, in which quotes and arrows hold nothing together."""
    if cells(text) <= width:
        return [text]
    return _filled(_pieces(_WORD.findall(text), width - 2), width, 2)


def nested(notation: str, width: int, lead: str = "", room: int = 0) -> list[str]:
    """The same for an episode, with each line indented by the brackets that are open there.

    A branch that takes more than one line ends its last, so that the next one starts its own.
    After the first line, an event that is too long for `width` may take up to `room` columns.
    """
    if cells(lead + notation) <= width:
        return [lead + notation]
    lines, opened_on = [lead.rstrip()], [0]
    starts_branch = False
    for event in _EVENT.findall(notation):
        indent = min(4 * len(opened_on) - (4 if starts_branch else 2), width // 3)
        indent = indent or 2 * bool(lead)
        is_long_branch = starts_branch and (len(opened_on) == 1 or opened_on[-1] < len(lines) - 1)
        for piece in _pieces([event], (max(width, room) if lines[0] else width) - indent):
            joined = f"{lines[-1]} {piece}" if lines[-1] else piece
            if cells(joined) <= width and not (is_long_branch and len(lines) > 1):
                lines[-1] = joined
            else:
                lines.append(" " * indent + piece)
        for bracket in _BRACKET.findall(event):
            if bracket in ("(", "{"):
                opened_on.append(len(lines) - 1)
            elif bracket:
                opened_on.pop()
        starts_branch = event.endswith((",", ";"))
    return lines


def _filled(pieces: Iterable[str], width: int, hang: int) -> list[str]:
    lines = [""]
    for piece in pieces:
        joined = f"{lines[-1]} {piece}" if lines[-1] else piece
        if cells(joined) <= width:
            lines[-1] = joined
        else:
            lines.append(" " * hang + piece)
    return lines


def _pieces(events: Iterable[str], width: int) -> Iterator[str]:
    for event in events:
        while cells(event) > width:
            end = min(len(event), width)
            while end > 1 and cells(event[:end]) > width:
                end -= 1
            space = event.rfind(" ", 3, end + 1)
            yield event[: space if space > 0 else end]
            event = event[space + 1 if space > 0 else end :]
        yield event
