"""Whole results: their JSON form, their tables for pandas, and how they show in a notebook."""

from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

from netmodel.errors import LayoutError
from netmodel.support.frozen_record import Record, plain

if TYPE_CHECKING:
    import pandas

RESULT_FORMAT = 1

_MOST_ROWS_SHOWN = 40

TableRows = list[list[Any]]


class Tabular(Record):
    """What a public function returns, as against a record within it."""

    # The attributes that make tables, the main one first.
    _TABLES: ClassVar[tuple[str, ...]]

    @property
    def format(self) -> int:
        """The version of the JSON form."""
        return RESULT_FORMAT

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        return {"format": self.format, **self._plain_fields()}

    def to_rows(self, table: str | None = None) -> TableRows:
        """The main table, or the one named, as lists of plain values with the header first."""
        if table is not None and table not in self._TABLES:
            raise LayoutError(f"there is no table {table!r}: choose from {', '.join(self._TABLES)}")
        return self._table(table or self._TABLES[0])

    def to_pandas(self, table: str | None = None) -> "pandas.DataFrame":
        """The same as a DataFrame, indexed by name where rows have names. It needs pandas."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_pandas needs pandas; to_rows gives the same without it") from None
        header, *rows = self.to_rows(table)
        frame = pandas.DataFrame(rows, columns=header)
        return frame.set_index("name") if header[0] == "name" else frame

    def _table(self, name: str) -> TableRows:
        return table_of(getattr(self, name))

    def _shown_table(self) -> TableRows:
        return self.to_rows()

    def _repr_html_(self) -> str:
        facts = [
            [name, value]
            for name, value in self._plain_fields(skip=self._TABLES).items()
            if name != "warnings" and (_is_single(value) or name == "bounds" or name == "chosen")
        ]
        header, *rows = self._shown_table()
        more = len(rows) - _MOST_ROWS_SHOWN
        notes = [f"{more} more rows; to_pandas() has them all"] * (more > 0)
        notes += [f"Warning: {warning}" for warning in getattr(self, "warnings", ())]
        parts = [
            _html_table(None, facts),
            _html_table(header, rows[:_MOST_ROWS_SHOWN]) if rows else "",
            *(f"<p>{escape(note)}</p>" for note in notes),
        ]
        # These classes keep Jupyter from reading `$x$` in a name as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def table_of(records: Any, value_name: str = "value") -> TableRows:
    """Records, or a mapping of names to records or numbers, as a table."""
    rows = plain(records)
    if isinstance(rows, Mapping):
        rows = [
            {"name": name, **(row if isinstance(row, Mapping) else {value_name: row})}
            for name, row in rows.items()
        ]
    header = list(dict.fromkeys(key for row in rows for key in row)) or ["name"]
    return [header, *([row.get(key) for key in header] for row in rows)]


def _is_single(value: object) -> bool:
    return isinstance(value, str | int | float)


def _html_table(header: list[str] | None, rows: TableRows) -> str:
    head = "".join(f"<th>{escape(cell)}</th>" for cell in header or ())
    body = "".join(
        f"<tr><th>{_cell(first)}</th>{''.join(f'<td>{_cell(cell)}</td>' for cell in rest)}</tr>"
        for first, *rest in rows
    )
    return f"<table>{head and f'<thead><tr>{head}</tr></thead>'}<tbody>{body}</tbody></table>"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{escape(key)} {_cell(item)}" for key, item in value.items())
    if isinstance(value, list):
        is_nested = any(isinstance(item, Mapping) for item in value)
        return "…" if is_nested else ", ".join(map(_cell, value))
    return "" if value is None else escape(str(value))
