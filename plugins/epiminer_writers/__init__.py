"""The built-in writers."""

from epiminer import Writer, hookimpl
from epiminer_writers.events import Events
from epiminer_writers.graphs import Dot, GraphMl
from epiminer_writers.json_formats import Json, JsonLines
from epiminer_writers.report import Html
from epiminer_writers.spmf import Spmf
from epiminer_writers.spreadsheets import Csv, Matrix
from epiminer_writers.svg import Svg
from epiminer_writers.table import Table


@hookimpl
def epiminer_writers() -> list[type[Writer]]:
    return [Table, JsonLines, Json, Csv, Html, Svg, Dot, GraphMl, Spmf, Matrix, Events]
