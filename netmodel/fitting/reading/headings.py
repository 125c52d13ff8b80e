"""The headings of site records, in English, Russian and Ukrainian."""

import re
from collections.abc import Container, Mapping
from functools import lru_cache

from netmodel.network.input.attributes import plain_key
from netmodel.network.input.headings import split_heading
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
    "element id, № конвейера, номер конвейера, № конвеєра, номер конвеєра, machine name, "
    "machine id, asset name, unit name, unit id, equipment no, equipment number, equipment tag, "
    "equip, device, tag, tag name"
)
_CAUSE = (
    "cause, reason, stop cause, stop reason, cause of stop, downtime reason, category, type, "
    "stop type, причина, причина простоя, причина простою, причина остановки, причина зупинки, "
    "причина отказа, причина відмови, причина замены, причина заміни, вид простоя, вид простою, "
    "тип простоя, тип простою, категория, категорія, вид, тип, fault, failure mode, "
    "failure cause, failure type, fault type, root cause, delay reason, delay type, "
    "delay category, downtime category, downtime type, downtime cause, time category, "
    "event type, reason code, cause code, delay code, fault code, неисправность, несправність"
)
# A column headed 'stop' may be when the belt stopped, or when the stoppage ended.
_STOP = "stop, stop time, stopped, stopped at"
_SHIFT = "shift, shift name, shift no, смена, № смены, зміна, № зміни"
# Under these headings a 1 can mean only that the element runs.
RUNNING = "running, run, is running, on, up, operating, работает, работа, працює, робота"
STOPPAGES: Roles = {
    "element": _ELEMENT,
    "start": "start, start time, started, start datetime, start date and time, begin, began, "
    "stop start, failure time, from, time from, down from, начало, время начала, "
    "начало простоя, дата и время начала, время остановки, остановка, с, от, початок, "
    "час початку, початок простою, дата і час початку, дата та час початку, час зупинки, "
    "зупинка, з, від, timestamp, datetime, date and time, дата и время, дата і час, "
    "дата та час, started at, start date/time, down, failed, failed at, начало остановки, "
    "время отказа, дата/время начала, початок зупинки, час відмови, дата/час початку, "
    "downtime start, delay start, event start, outage start, fault start, time start, "
    f"start timestamp, {_STOP}, time, время, час, event time, date/time, дата/время, дата/час",
    "end": "end, end time, ended, end datetime, end date and time, finish, finished, stop end, "
    "restart, restarted, restarted at, to, time to, until, конец, окончание, время окончания, "
    "конец простоя, окончание простоя, дата и время окончания, время пуска, пуск, по, до, "
    "кінець, закінчення, завершення, час закінчення, кінець простою, закінчення простою, "
    "дата і час закінчення, дата та час закінчення, час пуску, ended at, end date/time, up, "
    "repaired, repaired at, restored, конец остановки, окончание остановки, "
    "время восстановления, дата/время окончания, кінець зупинки, час відновлення, "
    "дата/час закінчення, downtime end, delay end, event end, outage end, fault end, time end, "
    f"end timestamp, resumed, cleared, {_STOP}",
    "start date": "start date, date, дата начала, дата початку, дата, shift date",
    "end date": "end date, дата окончания, дата закінчення, дата завершення",
    "duration": "duration, downtime, down time, delay, длительность, продолжительность, простой, "
    "длительность простоя, продолжительность простоя, время простоя, тривалість, простій, "
    "тривалість простою, час простою, total downtime, delay time, lost time, time lost, "
    "stop duration, downtime duration, delay duration, event duration, outage duration",
    "repair start": "repair start, repair started, crew arrived, начало ремонта, початок ремонту",
    "cause": _CAUSE,
    "state": f"state, {RUNNING}, status, machine state, equipment state, equipment status, "
    "operating state, run status, состояние, статус, стан",
    "stopped": "stopped, down, fault, faulted, failed, tripped, is stopped, is down, стоит, "
    "остановлен, авария, стоїть, зупинено, аварія",
    "stops": "stops, count, stop count, number of stops, no of stops, no. of stops, stoppages, "
    "failures, failure count, number of failures, breakdowns, trips, events, occurrences, "
    "количество остановок, число остановок, количество простоев, количество отказов, "
    "число отказов, остановок, отказов, кількість зупинок, кількість простоїв, "
    "кількість відмов, зупинок, відмов",
    "running time": "running time, run time, running, operating time, operating, uptime, "
    "время работы, наработка, час роботи, напрацювання",
    "shift": _SHIFT,
}
IDLERS: Roles = {
    "element": _ELEMENT,
    "position": "position, frame, frame number, idler, station, позиция, место, роликоопора, "
    "номер роликоопоры, ролик, позиція, місце, номер роликоопори",
    "installed": "installed, fitted, installation date, date installed, start, in service, "
    "установлен, "
    "дата установки, установка, встановлено, дата встановлення",
    "replaced": "replaced, removed, failed, replacement date, date replaced, end, заменен, снят, "
    "замена, дата замены, дата снятия, замінено, знято, заміна, дата заміни, date, дата, "
    "removal date, date removed, failure date",
    "cause": _CAUSE,
    "age": "age, life, lifetime, service life, time to failure, ttf, age at removal, "
    "time in service, running time, operating time, running, operating, duration, time, hours, "
    "days, наработка, срок службы, ресурс, возраст, напрацювання, термін служби, вік",
    "status": "status, state, failed, failure, event, outcome, f/s, f or s, состояние, статус, "
    "отказ, стан, відмова",
    "censored": "censored, is censored, right censored, censoring, censor, suspended, suspension, "
    "in service, still running, цензурировано, цензурирование, цензуровано, цензурування",
    "count": "count, quantity, qty, number in state, количество, кількість",
}
TONNES: Roles = {
    "date": "date, day, shift date, start, shift start, start time, timestamp, дата, сутки, доба",
    "shift": _SHIFT,
    "tonnes": "tonnes, tons, t, tonnage, output, production, delivered, тонны, тонн, т, добыча, "
    "тонни, видобуток",
}
# Columns that plainly have no bearing on the figures.
NOTES = (
    "note, notes, remark, remarks, comment, comments, description, title, label, name, url, id, "
    "no, n, №, п/п, № п/п, № з/п, примечание, примечания, комментарий, описание, примітка, "
    "примітки, коментар, опис"
)
_FIGURES = re.compile(r"[^(\[,]*\d\d|[^(\[]*\d[:./-]\d\d")
# These roles share headings with others, as in 'down' and 'failed', and take the columns of flags.
_OF_FLAGS = ("state", "stopped", "status", "censored")


@lru_cache(maxsize=4096)
def _key(heading: str) -> str:
    return appearance(plain_key(heading.rstrip(":* ").replace("’", "'")).upper()).replace("_", "")


@lru_cache(maxsize=64)
def _keys(headings: str) -> dict[str, int]:
    """Each heading's key, and its place in the list."""
    return {key: rank for rank, key in enumerate(dict.fromkeys(map(_key, headings.split(","))))}


@lru_cache(maxsize=4096)
def name_and_unit(heading: str) -> tuple[str, str]:
    """As in `Duration (min)` and `duration_min`."""
    name, unit = split_heading(heading)
    parts = re.fullmatch(r"(.+)[\s_](\w+)\.?", name)
    # The last word of the Ukrainian 'дата і час' is also the Russian for an hour.
    is_whole = _key(name) in _keys(STOPPAGES["start"])
    if parts and not unit and not is_whole and is_unit(parts[2], Dimension.TIME):
        return parts[1], parts[2]
    return name, unit


def is_among(heading: str, headings: str) -> bool:
    return _key(name_and_unit(heading)[0]) in _keys(headings)


def are_alike(first: str, second: str) -> bool:
    return _key(first) == _key(second)


def find_roles(
    header: list[str], roles: Roles, flags: Container[int] | None = None
) -> dict[str, list[int]]:
    """The columns that may fill each role, the likeliest first. `flags` hold only yes and no."""
    # Most rows that are tried for a header are data, and their figures show it quickly.
    keys = ["" if _FIGURES.match(text) else _key(name_and_unit(text)[0]) for text in header]
    if not any(key in _keys(headings) for key in filter(None, keys) for headings in roles.values()):
        return {}
    found = {}
    for role, headings in roles.items():
        ranks = _keys(headings)
        known = sorted((ranks[key], i) for i, key in enumerate(keys) if key in ranks)
        found[role] = [i for _, i in known]
    if flags is not None:
        of_flags = {i for role in _OF_FLAGS for i in found.get(role, ())}
        shared = of_flags & {i for role in found if role not in _OF_FLAGS for i in found[role]}
        found = {
            role: [i for i in places if i not in shared or (i in flags) == (role in _OF_FLAGS)]
            for role, places in found.items()
        }
    starts, ends = found.get("start"), found.get("end")
    if starts and ends and keys[ends[0]] in _keys(_STOP):
        # Of a start and a stop, the column on the left comes first.
        pair = sorted({starts[0], ends[0]})
        found["start"], found["end"] = pair[:1], pair[1:]
    return {role: places for role, places in found.items() if places}
