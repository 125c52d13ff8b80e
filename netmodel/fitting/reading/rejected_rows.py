"""The account of a table's rows: each is used, or left out for one stated reason."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from netmodel.errors import LayoutError, listed, quoted
from netmodel.fitting.reading.columns import Columns
from netmodel.fitting.results import LeftOut
from netmodel.fitting.time_spans import Flags, Integers
from netmodel.formats.tables import cell_text

_ROWS_NAMED = 10
# With more faulty rows than this, the table has probably been misread.
_FAULTS_BORNE, _SHARE_BORNE = 2, 0.05


def _are_many(faults: int, rows: int) -> bool:
    return faults > max(_FAULTS_BORNE, _SHARE_BORNE * rows) or 2 * faults > rows


class RowAccount:
    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self.numbers = np.array([row.number for row in columns.table.rows], np.intp)
        self.kept = np.ones(len(self.numbers), bool)
        self.left_out: list[LeftOut] = []
        self._faults: list[tuple[Integers, str, tuple[str, ...]]] = []

    def repeat(self, times: int) -> None:
        """Count each row `times` over, for a table that has a column for each element."""
        offsets = len(self.kept) * np.arange(times)[:, None]
        self._faults = [((rows + offsets).ravel(), *rest) for rows, *rest in self._faults]  # type: ignore[misc]
        self.left_out = [replace(entry, rows=times * entry.rows) for entry in self.left_out]
        self.numbers, self.kept = np.tile(self.numbers, times), np.tile(self.kept, times)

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
        self._faults.append((self.leave_out(rows, reason), reason, roles))

    def settle_faults(
        self, warn: Callable[[str], None], owners: Integers, names: Sequence[str]
    ) -> list[int]:
        """Warn of a few faulty rows, and refuse many, unless they are those of odd elements.

        Returns the odd elements, whose other rows are left out too.
        """
        is_faulty = np.zeros_like(self.kept)
        for rows, _, _ in self._faults:
            is_faulty[rows] = True
        odd: list[int] = []
        if _are_many(int(is_faulty.sum()), len(self.kept)):
            is_named = owners >= 0
            faults = np.bincount(owners[is_named], is_faulty[is_named], len(names))
            odd = np.flatnonzero(
                2 * faults > np.bincount(owners[is_named], None, len(names))
            ).tolist()
            is_other = ~np.isin(owners, odd)
            is_sound = not _are_many(int(is_faulty[is_other].sum()), int(is_other.sum()))
            if 2 * len(odd) > len(np.unique(owners[is_named])) or not (odd and is_sound):
                count = f"{is_faulty.sum()} of {len(self.kept)} rows cannot be used"
                raise LayoutError(count, *self._first_faults())
            self.leave_out(~is_other, "most of its element's rows are faulty")
            shown = listed(names[i] for i in odd)
            warn(f"most of their rows are faulty, so these have no rates: {shown}")
        for problem in self._first_faults():
            warn(f"{problem}; the row was left out")
        if is_faulty.sum() > _ROWS_NAMED:
            warn(f"{is_faulty.sum() - _ROWS_NAMED} more faulty rows were left out")
        return odd

    def _first_faults(self) -> list[str]:
        found = [
            (self.numbers[i], self._described(i, reason, roles))
            for rows, reason, roles in self._faults
            for i in rows[:_ROWS_NAMED]
        ]
        return [problem for _, problem in sorted(set(found))[:_ROWS_NAMED]]

    def _described(self, i: int, reason: str, roles: tuple[str, ...]) -> str:
        columns = self._columns
        row = columns.table.rows[i % len(columns.table.rows)]
        texts = [cell_text(row.cells[columns.index(role)]) for role in roles if role in columns]
        shown = ", ".join(quoted(text) for text in texts if text)
        return f"{row.place}: {reason}" + (f": {shown}" if shown else "")
