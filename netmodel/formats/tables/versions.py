"""Which format a table is in, where its stamp does not say or says too little."""

import codecs

from netmodel.formats.builder import VERSION
from netmodel.formats.source import Source
from netmodel.formats.tables.reading import Table
from netmodel.formats.tables.settings import stamp_of
from netmodel.network.input.attributes import ATTRIBUTES

_FIRST_COLUMNS = [name for name, attribute in ATTRIBUTES.items() if attribute.since == 1]
_ALWAYS_SAVED = {"kind", "inflow", "capacity", "storage"}
_NEWER_SETTINGS = {"roster", "campaigns", "changeover"}


def version_in(table: Table, source: Source) -> int | None:
    """1 if the newer attributes' names may be notes here. `None` leaves it to the stamp, if any."""
    stamp, keys = stamp_of(table)
    if stamp == "1":
        # A workbook that offers the newer settings was made to be filled in with them.
        return VERSION if keys >= _NEWER_SETTINGS else 1
    return 1 if not stamp and _is_saved_text(table, source) else None


def _is_saved_text(table: Table, source: Source) -> bool:
    """A CSV file of format 1 has no stamp, but its columns are in a fixed order, notes last."""
    if table.separator not in (",", "\t") or not source.content.startswith(codecs.BOM_UTF8):
        return False
    ends = 3 if table.header[1:2] == ["from"] else 2
    known = [name for name in _FIRST_COLUMNS if name in table.header]
    expected = [*(["name", "from", "to"] if ends == 3 else ["name", "to"]), *known]
    return _ALWAYS_SAVED.issubset(known) and table.header[: len(expected)] == expected
