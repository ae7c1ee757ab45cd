import io
import sys
from datetime import date, datetime, time, timedelta

import pytest

import epiminer

NAMES = ["case", "activity", "timestamp"]
ROWS = [
    [7, "pay", datetime(2024, 3, 4, 10, 0, 0, 500_000)],
    [7, "order", datetime(2024, 3, 4, 10, 0, 0, 250_000)],
    [None, "lost", datetime(2024, 3, 4)],
    [8, None, datetime(2024, 3, 4)],
    [8, "late", None],
    [8, "NA", datetime(2024, 3, 5)],
]
COLUMNS = dict(zip(NAMES, map(list, zip(*ROWS, strict=True)), strict=True))
CASES = {"7": ["order", "pay"], "8": ["NA"]}


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def parquet(table):
    pytest.importorskip("pyarrow.parquet").write_table(table, file := io.BytesIO())
    return file.getvalue()


def pandas():
    return pytest.importorskip("pandas").DataFrame(COLUMNS)


def polars():
    return pytest.importorskip("polars").DataFrame(COLUMNS)


def arrow():
    return pytest.importorskip("pyarrow").table(COLUMNS)


TABLES = {
    "pandas": pandas,
    "pandas objects": lambda: pandas().astype(object),
    "pandas nullable": lambda: pandas().convert_dtypes(),
    "pandas arrow": lambda: pandas().convert_dtypes(dtype_backend="pyarrow"),
    "pandas categories": lambda: pandas().astype("category"),
    "pandas index": lambda: pandas().set_index(["case", "timestamp"]),
    "pandas zones": lambda: pandas().assign(
        timestamp=lambda it: it.timestamp.dt.tz_localize("Asia/Tokyo")
    ),
    "pandas durations": lambda: pandas().assign(timestamp=lambda it: it.timestamp - ROWS[2][2]),
    "polars": polars,
    "polars categories": lambda: polars().cast({"activity": sys.modules["polars"].Categorical}),
    "arrow": arrow,
    "parquet": lambda: parquet(arrow()),
    "parquet categories": lambda: parquet(
        pytest.importorskip("pyarrow").table(pandas().astype({"activity": "category"}))
    ),
}


@pytest.mark.parametrize("batch", [2, 100])
@pytest.mark.parametrize("kind", TABLES)
def test_typed_columns_with_gaps(kind, batch, read, warned, monkeypatch):
    monkeypatch.setattr("epiminer_readers.formats.frames.BATCH", batch)
    assert read(TABLES[kind]()) == CASES
    told = warned()
    assert "no case in 'case' (first: row 3)" in told
    assert "no label in 'activity' (first: row 4)" in told
    assert "no readable time in 'timestamp' (first: row 5)" in told


def test_a_frame_is_left_as_it_was(read):
    frame = pandas().set_index("case")
    read(frame)
    assert frame.equals(pandas().set_index("case"))


def test_a_date_can_be_the_case(read):
    assert list(read(polars().drop_nulls("timestamp"), case="timestamp"))[-1] == "2024-03-05"


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_column_of_lists_is_refused(library, refusal):
    assert "holds lists" in refusal(pytest.importorskip(library).DataFrame({"event": [["a"]]}))


def test_the_sheet_with_the_log_is_found_below_its_title(read, warned):
    content = workbook(Notes=[["made by", "the shop"]], Log=[["Orders"], [], NAMES, [], *ROWS])
    assert read(content) == CASES
    assert "no case in 'case' (first: row 7)" in warned()


def test_two_sheets_with_logs_need_a_choice(read, refusal):
    content = workbook(March=[NAMES, *ROWS], April=[NAMES, [9, "x", 1]])
    assert "--sheet one of 'March', 'April'" in refusal(content)
    assert read(content, sheet="April") == {"9": ["x"]}
    assert "is no sheet" in refusal(content, sheet="May")


def test_cells_of_dates_times_and_errors(read, warned):
    day = date(2024, 3, 4)
    rows = [[1, "c", day + timedelta(1), time(8)], [1, "b", day, time(23)], [1, "a", day, time(9)]]
    content = workbook(Log=[["case", "event", "date", "time"], *rows, ["#N/A", "d", day, time(1)]])
    assert read(content) == {"1": ["a", "b", "c"]}
    assert "1 row with no case" in warned()


def test_damaged_files_are_refused(refusal):
    assert "no sound Parquet" in refusal(parquet(arrow())[:-20])
    assert "no sound xlsx" in refusal("a b\n", from_="xlsx")


def test_a_missing_extra_gets_its_install_command(save, monkeypatch):
    path = save(workbook(Log=[NAMES, *ROWS]))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(epiminer.EpiminerError, match=r"pip install .*openpyxl"):
        epiminer.read(path)


def in_each_library(table):
    frame = table.to_pandas(types_mapper=pytest.importorskip("pandas").ArrowDtype)
    return [table, parquet(table), frame, pytest.importorskip("polars").from_arrow(table)]


@pytest.mark.parametrize("kind", ["duration", "time64"])
def test_nanoseconds_are_kept(kind, read):
    pyarrow = pytest.importorskip("pyarrow")
    times = pyarrow.array([800, 400, None, 0], getattr(pyarrow, kind)("ns"))
    table = pyarrow.table({"event": list("cbxa"), "time": times})
    for data in in_each_library(table) + ([table.to_pandas()] if kind == "duration" else []):
        assert read(data) == {"1": list("abc")}


def test_a_zoned_date_keeps_its_own_day(save):
    days = pytest.importorskip("pandas").to_datetime(["2024-03-31", "2024-04-01"])
    columns = {"event": ["a", "b"], "date": days.tz_localize("Europe/London")}
    table = pytest.importorskip("pyarrow").table(columns | {"time": ["18:00", "09:00"]})
    for data in [*in_each_library(table), table.to_pandas()]:
        times = epiminer.read(save(data) if isinstance(data, bytes) else data).times
        assert times.tolist() == [datetime(2024, 3, 31, 18), datetime(2024, 4, 1, 9)]


def test_structs_and_binary_ids(read):
    columns = {"case": [b"\xff ", b"\xff ", b"\xff\n"], "event": list("bac")}
    table = pytest.importorskip("pyarrow").table(columns | {"meta": [{"ts": n} for n in (2, 1, 3)]})
    assert read(table) == read(parquet(table)) == {"ff20": ["a", "b"], "ff0a": ["c"]}


def test_parquet_meets_the_limit_before_it_is_read(refusal, monkeypatch):
    pyarrow = pytest.importorskip("pyarrow")
    rows, lists = parquet(arrow()), parquet(pyarrow.table({"events": [list("abcdef")]}))
    monkeypatch.delattr(pyarrow.parquet.ParquetFile, "iter_batches")
    assert "over 5 rows, the limit" in refusal(rows, max_events=5)
    assert "over 5 events, the limit" in refusal(lists, max_events=5)
