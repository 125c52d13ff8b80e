"""The account of a table's rows: each is used, or left out for one stated reason."""

from collections.abc import Callable

import numpy as np

from netmodel.errors import LayoutError, quoted
from netmodel.fitting.reading.headings import Columns
from netmodel.fitting.results import LeftOut
from netmodel.fitting.time_spans import Flags, Integers
from netmodel.formats.tables import cell_text

_ROWS_NAMED = 10
# With more faulty rows than this, the table has probably been misread.
_FAULTS_BORNE, _SHARE_BORNE = 2, 0.05


class RowAccount:
    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self.numbers = np.array([row.number for row in columns.table.rows], np.intp)
        self.kept = np.ones(len(self.numbers), bool)
        self.left_out: list[LeftOut] = []
        self._faults: list[tuple[int, str]] = []
        self._fault_count = 0

    def leave_out(self, rows: Flags | Integers, reason: str) -> Integers:
        """Returns those of `rows` that had been kept until now."""
        chosen = np.zeros_like(self.kept)
        chosen[rows] = True
        found = np.flatnonzero(chosen & self.kept)
        if len(found):
            self.kept[found] = False
            first = tuple(self.numbers[found[:_ROWS_NAMED]].tolist())
            self.left_out.append(LeftOut(reason, len(found), first))
        return found

    def fault(self, rows: Flags, reason: str, *roles: str) -> None:
        """Leave out rows that are wrong in themselves. A message shows the cells of `roles`."""
        found = self.leave_out(rows, reason)
        self._fault_count += len(found)
        self._faults += [(i, self._described(i, reason, roles)) for i in found[:_ROWS_NAMED]]

    def settle_faults(self, warn: Callable[[str], None]) -> None:
        """Warn of a few faulty rows, and refuse many."""
        count, total = self._fault_count, len(self.kept)
        problems = [problem for _, problem in sorted(self._faults)]
        if count > max(_FAULTS_BORNE, _SHARE_BORNE * total) or 2 * count > total:
            raise LayoutError(f"{count} of {total} rows cannot be used", *problems[:_ROWS_NAMED])
        for problem in problems[:_ROWS_NAMED]:
            warn(f"{problem}; the row was left out")
        if count > _ROWS_NAMED:
            warn(f"{count - _ROWS_NAMED} more faulty rows were left out")

    def _described(self, i: int, reason: str, roles: tuple[str, ...]) -> str:
        columns = self._columns
        row = columns.table.rows[i]
        texts = [cell_text(row.cells[columns.index(role)]) for role in roles if role in columns]
        shown = ", ".join(quoted(text) for text in texts if text)
        return f"{row.place}: {reason}" + (f": {shown}" if shown else "")
