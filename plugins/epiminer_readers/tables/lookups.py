"""`--join`: the columns of a second table, which has a row for each case."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce

import numpy as np

from epiminer import Source, counted
from epiminer_readers.cells import Cells, Column
from epiminer_readers.coding import Integers
from epiminer_readers.tables.labels import Coded, TextColumn
from epiminer_readers.tables.names import key_of, listed, role_of
from epiminer_readers.tables.table import Batch, Table


class Lookup:
    """All of a table, by the ids in its columns that are named as those of the cases."""

    def __init__(self, table: Table, case_names: Sequence[str], source: Source) -> None:
        self.name = source.name
        columns = [TextColumn() for _ in table.names]
        for batch in table.batches(range(len(columns))):
            for column, cells in zip(columns, batch.columns, strict=True):
                column.add(cells)
        keys = _key_columns(table.names, case_names, source)
        self.key = "+".join(table.names[index] for index in keys)
        self._ids = reduce(Coded.plus, [columns[index].coded() for index in keys])
        self._codes = {id_: code for code, id_ in enumerate(self._ids.texts)}
        others = [index for index in range(len(columns)) if index not in keys]
        if not others:
            raise source.error("it has no column but the ids; give --join a table with more")
        if len(self._codes) == 1:
            raise source.error("it has no ids; give --join a table with a row for each case")
        self.names = [table.names[index] for index in others]
        self._columns = [columns[index].coded() for index in others]

    def codes_of(self, ids: Coded) -> Integers:
        """For each row the number of its id here, or 0."""
        return np.array([self._codes.get(id_, 0) for id_ in ids.texts], np.int64)[ids.codes]

    def values(self, number: int, refuse: Callable[[str], Exception]) -> Cells:
        """A column's value for each id."""
        column, ids = self._columns[number], self._ids.codes
        filled = (column.codes > 0) & (ids > 0)
        values = np.zeros(len(self._ids.texts), np.int64)
        values[ids[filled]] = column.codes[filled]
        if (differs := filled & (values[ids] != column.codes)).any():
            row = differs.argmax()
            raise refuse(
                f"in {self.name}, {self._ids.texts[ids[row]]!r} has both "
                f"{column.texts[column.codes[row]]!r} and {column.texts[values[ids[row]]]!r} in "
                f"{self.names[number]!r}; give --join a table with one row a case"
            )
        return Cells.of(column.texts).take(values)


def _key_columns(names: Sequence[str], case_names: Sequence[str], source: Source) -> list[int]:
    keys = [key_of(name.removeprefix("case:")) for name in names]
    wanted = [key_of(name.removeprefix("case:")) for name in case_names]
    if set(wanted) <= set(keys):
        return list(map(keys.index, wanted))
    if len(wanted) > 1:
        raise source.error(f"--join needs the columns {listed(case_names)} in it too; add them")
    usual = [i for i, name in enumerate(names) if role_of(name)[0] == "case" or keys[i] == "id"]
    return usual[:1] or [0]


def with_joined(
    table: Table, case: list[int], lookup: Lookup, source: Source, warn: Callable[[str], None]
) -> Table:
    """The table with the further columns, which go by `case:NAME` as a trace's attributes do."""
    width = len(table.names)

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        joined = {i: lookup.values(i - width, source.error) for i in wanted if i >= width}
        needed = list(dict.fromkeys([*case, *(index for index in wanted if index < width)]))
        unknown: dict[str, None] = {}
        has_match = False
        for batch in table.batches(needed):
            columns = dict(zip(needed, batch.columns, strict=True))
            ids = reduce(Coded.plus, [_coded(columns[index]) for index in case])
            codes = lookup.codes_of(ids)
            unknown |= dict.fromkeys(sorted(ids.among(codes == 0)))
            has_match |= bool(codes.any())
            columns |= {index: values.take(codes) for index, values in joined.items()}
            yield Batch(batch.places, [columns[index] for index in wanted])
        if unknown and not has_match:
            raise source.error(
                f"none of its cases, such as {next(iter(unknown))!r}, is in the column "
                f"{lookup.key!r} of {lookup.name}; give the column of ids one name in both files"
            )
        if unknown:
            warn(
                f"{lookup.name} has no row for {counted(len(unknown), 'case')} of {source.name} "
                f"(such as {next(iter(unknown))!r}), so its columns are empty there"
            )

    names = [*table.names, *(f"case:{name.removeprefix('case:')}" for name in lookup.names)]
    details = {**table.details, "joined_by": lookup.key}
    # A joined column such as `name` must not be taken for that of the cases.
    own = table.names[case[0]] if len(case) == 1 else table.case
    return table._replace(names=names, batches=batches, details=details, case=own)


def _coded(cells: Column) -> Coded:
    column = TextColumn()
    column.add(cells)
    return column.coded()
