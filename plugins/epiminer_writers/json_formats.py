"""JSON Lines, and one JSON document."""

from typing import Any, TextIO

from epiminer import Check, Result, Writer, json_text
from epiminer_writers.blocks import blocks

FORMAT_VERSION = 1


class JsonLines(Writer):
    """One JSON object a line, best first."""

    name = "jsonl"
    extensions = (".jsonl", ".ndjson")

    def write(self, result: Result, out: TextIO) -> None:
        for block in blocks(result):
            out.write("\n".join(block.to_json_lines()) + "\n")

    def write_check(self, result: Check, out: TextIO) -> None:
        out.writelines(f"{json_text(row.to_dict())}\n" for row in result)


class Json(Writer):
    """One JSON document with a format version, the settings, the input's counts and the rows."""

    name = "json"
    extensions = (".json",)

    def write(self, result: Result, out: TextIO) -> None:
        out.write("{\n")
        for key, value in _preamble(result).items():
            out.write(f'  "{key}": {json_text(value)},\n')
        out.write('  "rows": [')
        for place, block in enumerate(blocks(result)):
            lines = block.to_json_lines()
            out.write((",\n    " if place else "\n    ") + ",\n    ".join(lines))
        out.write("\n  ]\n}\n")

    def write_check(self, result: Check, out: TextIO) -> None:
        preamble = {"format": "epiminer-check", "version": FORMAT_VERSION, **result.summary()}
        out.write("{\n")
        out.writelines(f'  "{key}": {json_text(value)},\n' for key, value in preamble.items())
        out.write('  "rows": [')
        for place, row in enumerate(result):
            out.write(f"{',' * bool(place)}\n    {json_text(row.to_dict())}")
        out.write("\n  ]\n}\n")


def _preamble(result: Result) -> dict[str, Any]:
    database, cover = result.database, result.cover
    sequences, events = result.totals
    preamble = {
        "format": "epiminer",
        "version": FORMAT_VERSION,
        "settings": dict(result.settings),
        "input": {
            "sequences": sequences,
            "events": events,
            "labels": result.label_count,
            "sources": list(map(dict, database.sources)),
        },
        "rankers": result.rankers,
        "candidates": result.candidates,
        "alpha": result.alpha,
    }
    if cover is not None:
        figures = {"share": cover.share, "repeat_share": cover.repeat_share}
        preamble["explained"] = figures | {"ending": cover.ending}
    if result.rhythms:
        preamble["rhythms"] = result.rhythms
    if result.differences is not None:
        preamble["differences"] = result.differences.to_dict()
    return preamble | ({"remarks": result.remarks} if result.remarks else {})
