import io
import re
import zipfile

import pytest

openpyxl = pytest.importorskip("openpyxl")
SHEET = "xl/worksheets/sheet1.xml"


def workbook(*rows, merged=()):
    book = openpyxl.Workbook()
    for row in [["case", "event", "time"], *rows]:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


def edited(content, change, part=SHEET):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name == part else old.read(name))
    return file.getvalue()


def test_escaped_characters_do_not_split_a_label(read):
    labels = ["pay_x000D_", "pay", "a_x000D_\nb", "a\nb", "pay_x0009_"]
    content = workbook(*([1, label, time] for time, label in enumerate(labels)))
    assert read(content) == {"1": ["pay", "pay", "a\nb", "a\nb", "pay"]}


def test_merged_cells_serve_all_their_rows(read, warned):
    rows = [["A", "x", 1], [None, "y", 2], [], [None, "z"], ["B", "x", 1], [None, "lost", 2]]
    content = workbook(*rows, merged=["A2:A5", "C3:C5"])
    assert read(content, ties="keep") == {"A": ["x", "y", "z"], "B": ["x"]}
    assert "1 row with no case in 'case' (first: row 7)" in warned()


def test_a_formula_without_a_value_is_named(read, warned, refusal):
    content = workbook([1, "a", 1], [1, '=UPPER("b")', 2], [1, "c", "=1+2"])
    assert read(content) == {"1": ["a"]}
    told = warned()
    assert "1 row with a formula that has no stored value in 'event' (first: row 3)" in told
    assert "no readable time in 'time', such as '(a formula with no stored value)'" in told
    assert "formula that has no stored value" in refusal(workbook(["=1", "=2", "=3"]))
    stored = edited(content, lambda xml: re.sub(r"<v ?/>|<v></v>", "<v>3</v>", xml))
    assert read(stored) == {"1": ["a", "3", "c"]}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("part", [SHEET, "xl/workbook.xml"])
def test_entities_are_refused_before_openpyxl_sees_them(part, encoding, refusal, monkeypatch):
    def with_entity(xml):
        return ('<!DOCTYPE x [<!ENTITY e "expanded">]>' + xml).encode(encoding)

    content = edited(workbook([1, "a", 1]), with_entity, part)
    monkeypatch.delattr(openpyxl, "load_workbook")
    assert "never expanded" in refusal(content)


def test_rows_that_no_sheet_can_have(read, refusal):
    def numbered(row):
        content = workbook([1, "a", 1], [1, "b", 2])
        return edited(content, lambda xml: re.sub(r'r="([A-C]?)3"', rf'r="\g<1>{row}"', xml))

    assert "1,048,576 is the limit" in refusal(numbered(2_000_000_000))
    assert "row 2 comes after row 2" in refusal(numbered(2))
    assert read(numbered(1_048_576)) == {"1": ["a", "b"]}
