"""The HTML report. Its modules load only when one is written."""

from typing import TextIO

from epiminer import Check, Explanation, Option, Result, Writer, counted
from epiminer_writers.wording import at_least


class Html(Writer):
    """A self-contained report to send on: the patterns drawn, in plain words, with examples."""

    name = "html"
    extensions = (".html", ".htm")
    report_mb = Option(
        15, "The report's greatest size in megabytes.", parse=at_least(1), metavar="N"
    )

    def write(self, result: Result, out: TextIO) -> None:
        from epiminer_writers.report.patterns.overview import patterns_page

        self._write(*patterns_page(result, self.report_mb * 10**6), len(result), out)

    def write_check(self, result: Check, out: TextIO) -> None:
        from epiminer_writers.report.checks.overview import check_page

        self._write(*check_page(result, self.report_mb * 10**6), len(result), out)

    def write_explanation(self, explanation: Explanation, out: TextIO, examples: int) -> None:
        from epiminer_writers.report.explanations import explanation_page

        out.write(explanation_page(explanation, examples))

    def _write(self, page: str, held: int, rows: int, out: TextIO) -> None:
        if held < rows:
            self.warn(
                f"the report holds the first {held:,} of {counted(rows, 'row')}; "
                "--report-mb N allows a larger file"
            )
        out.write(page)
