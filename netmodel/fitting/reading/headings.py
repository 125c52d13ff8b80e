"""The headings of stoppage logs and idler records, in English, Russian and Ukrainian."""

import re
from collections.abc import Mapping
from functools import lru_cache

from netmodel.errors import LayoutError, listed
from netmodel.formats.tables import Cell, Table, cell_text
from netmodel.network.input.attributes import plain_key
from netmodel.network.input.headings import DESCRIPTIVE, split_heading
from netmodel.network.input.spelling import appearance
from netmodel.network.input.units import Dimension, is_unit

# Each role's headings, separated by commas. Of two that a table has, the earlier is used.
Roles = Mapping[str, str]

_ELEMENT = (
    "element, element name, элемент, елемент, conveyor, conveyor name, конвейер, конвеєр, belt, "
    "наименование конвейера, назва конвеєра, equipment, equipment name, equipment id, "
    "оборудование, обладнання, устаткування, наименование оборудования, назва обладнання, "
    "machine, asset, unit, объект, об'єкт, механизм, механізм, агрегат, name, наименование, "
    "название, назва, найменування, conveyor id, conveyor no, belt id, belt name, asset id, "
    "element id, № конвейера, номер конвейера, № конвеєра, номер конвеєра"
)
_CAUSE = (
    "cause, reason, stop cause, stop reason, cause of stop, downtime reason, category, type, "
    "stop type, причина, причина простоя, причина простою, причина остановки, причина зупинки, "
    "причина отказа, причина відмови, причина замены, причина заміни, вид простоя, вид простою, "
    "тип простоя, тип простою, категория, категорія, вид, тип"
)
# A column headed 'stop' may be when the belt stopped, or when the stoppage ended.
_STOP = "stop, stop time, stopped, stopped at"
STOPPAGES: Roles = {
    "element": _ELEMENT,
    "start": "start, start time, started, start datetime, start date and time, begin, began, "
    "stop start, failure time, from, time from, down from, начало, время начала, "
    "начало простоя, дата и время начала, время остановки, остановка, с, от, початок, "
    "час початку, початок простою, дата і час початку, дата та час початку, час зупинки, "
    "зупинка, з, від, timestamp, datetime, date and time, дата и время, дата і час, "
    "дата та час, started at, start date/time, down, failed, failed at, начало остановки, "
    "время отказа, дата/время начала, початок зупинки, час відмови, дата/час початку, "
    f"{_STOP}, time, время, час",
    "end": "end, end time, ended, end datetime, end date and time, finish, finished, stop end, "
    "restart, restarted, restarted at, to, time to, until, конец, окончание, время окончания, "
    "конец простоя, окончание простоя, дата и время окончания, время пуска, пуск, по, до, "
    "кінець, закінчення, завершення, час закінчення, кінець простою, закінчення простою, "
    "дата і час закінчення, дата та час закінчення, час пуску, ended at, end date/time, up, "
    "repaired, repaired at, restored, конец остановки, окончание остановки, "
    "время восстановления, дата/время окончания, кінець зупинки, час відновлення, "
    f"дата/час закінчення, {_STOP}",
    "start date": "start date, date, дата начала, дата початку, дата",
    "end date": "end date, дата окончания, дата закінчення, дата завершення",
    "duration": "duration, downtime, down time, delay, длительность, продолжительность, простой, "
    "длительность простоя, продолжительность простоя, время простоя, тривалість, простій, "
    "тривалість простою, час простою",
    "repair start": "repair start, repair started, crew arrived, начало ремонта, початок ремонту",
    "cause": _CAUSE,
}
IDLERS: Roles = {
    "element": _ELEMENT,
    "position": "position, frame, frame number, idler, station, позиция, место, роликоопора, "
    "номер роликоопоры, ролик, позиція, місце, номер роликоопори",
    "installed": "installed, fitted, installation date, date installed, start, установлен, "
    "дата установки, установка, встановлено, дата встановлення",
    "replaced": "replaced, removed, failed, replacement date, date replaced, end, заменен, снят, "
    "замена, дата замены, дата снятия, замінено, знято, заміна, дата заміни, date, дата",
    "cause": _CAUSE,
}


def _key(heading: str) -> str:
    return appearance(plain_key(heading.rstrip(":* ").replace("’", "'")).upper()).replace("_", "")


@lru_cache(maxsize=32)
def _keys(headings: str) -> list[str]:
    return [_key(heading) for heading in headings.split(",")]


def _name_and_unit(heading: str) -> tuple[str, str]:
    """As in `Duration (min)` and `duration_min`."""
    name, unit = split_heading(heading)
    parts = re.fullmatch(r"(.+)[\s_](\w+)\.?", name)
    # The last word of the Ukrainian 'дата і час' is also the Russian for an hour.
    is_whole = _key(name) in _keys(STOPPAGES["start"])
    if parts and not unit and not is_whole and is_unit(parts[2], Dimension.TIME):
        return parts[1], parts[2]
    return name, unit


def find_roles(header: list[str], roles: Roles) -> dict[str, list[int]]:
    """The columns that may fill each role, the likeliest first."""
    keys = [_key(_name_and_unit(heading)[0]) for heading in header]
    found = {
        role: [i for wanted in _keys(headings) for i, key in enumerate(keys) if key == wanted]
        for role, headings in roles.items()
    }
    starts, ends = found.get("start"), found.get("end")
    if starts and ends and keys[ends[0]] in _keys(_STOP):
        # Of a start and a stop, the column on the left comes first.
        pair = sorted({starts[0], ends[0]})
        found["start"], found["end"] = pair[:1], pair[1:]
    return {role: list(dict.fromkeys(places)) for role, places in found.items() if places}


class Columns:
    """A table's columns by role. Those that fill none are named in a warning."""

    def __init__(self, table: Table, roles: Roles) -> None:
        self.table = table
        self._places = find_roles(table.header, roles)
        for role, places in self._places.items():
            if role != "cause":
                headings = [_key(table.header[i]) for i in places]
                if headings.count(headings[0]) > 1:
                    raise LayoutError(f"two columns are headed {listed([self.heading(role)])}")
                del places[1:]
        used = {i for places in self._places.values() for i in places}
        if unread := [
            heading
            for i, heading in enumerate(table.header)
            if heading and i not in used and plain_key(heading) not in DESCRIPTIVE
        ]:
            table.warnings.append(f"{table.file}: columns that were not read: {listed(unread)}")

    def __contains__(self, role: str) -> bool:
        return role in self._places

    def index(self, role: str) -> int:
        return self._places[role][0]

    def heading(self, role: str) -> str:
        return self.table.header[self.index(role)]

    def unit(self, role: str) -> str:
        """What follows the heading's name: a unit, or a hint such as `dd.mm.yyyy`."""
        return _name_and_unit(self.heading(role))[1]

    def cells(self, role: str) -> list[Cell]:
        if role not in self:
            return [None] * len(self.table.rows)
        column = self.index(role)
        return [row.cells[column] for row in self.table.rows]

    def causes(self) -> list[tuple[str, ...]]:
        """Each row's words on its cause, which may stand in several columns."""
        rows = self.table.rows
        texts = [[cell_text(row.cells[i]) for row in rows] for i in self._places.get("cause", [])]
        return list(zip(*texts, strict=True)) if texts else [()] * len(rows)
