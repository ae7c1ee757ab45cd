"""The HTML report: the page, style sheet and scripts beside this file, and the data, in one."""

from string import Template
from typing import TextIO

from epiminer import Option, Result, Writer, counted
from epiminer_writers.kinds import kind_of
from epiminer_writers.wording import at_least

_SCRIPTS = (
    "common.js",
    "drawing.js",
    "scatter.js",
    "examples.js",
    "details.js",
    "views.js",
    "strips.js",
    "table.js",
    "main.js",
)


class Html(Writer):
    """A self-contained report to send on: the patterns drawn, in plain words, with examples."""

    name = "html"
    extensions = (".html", ".htm")
    report_mb = Option(
        15, "The report's greatest size in megabytes.", parse=at_least(1), metavar="N"
    )

    def write(self, result: Result, out: TextIO) -> None:
        from base64 import b64encode
        from hashlib import sha256

        from epiminer_writers.report.content import Content
        from epiminer_writers.report.folders import Folders
        from epiminer_writers.report.overview import Overview

        script = '\n"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))
        folders = Folders(result)
        overview, content = (
            Overview(result, folders),
            Content(result, folders, self.report_mb * 10**6),
        )
        if len(content.rows) < len(result):
            self.warn(
                f"the report holds the first {len(content.rows):,} of "
                f"{counted(len(result), 'row')}; --report-mb N allows a larger file"
            )
        page = Template(_asset("page.html")).substitute(
            kind=kind_of(result),
            title=overview.title(),
            head=overview.head(len(content.rows)),
            key=overview.key(),
            without_script=overview.without_script(),
            remarks=overview.remarks(),
            notes=overview.notes(),
            data=content.to_json(),
            style=_asset("style.css"),
            script=script,
            script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        )
        out.write(page)


def _asset(name: str) -> str:
    from importlib.resources import files

    return files(__name__).joinpath(name).read_text(encoding="utf-8")
