"""The columns of a stoppage log: which are enough, and how to tell them under unknown headings."""

from collections.abc import Collection

from netmodel.fitting.reading.contents import Holds
from netmodel.fitting.reading.forms import Form, Hint
from netmodel.fitting.reading.headings import STOPPAGES
from netmodel.fitting.stoppages.rows import has_ends

_Roles = Collection[str]

_END = (
    r"\bend|finish|clear|\bclos|restor|resum|restart|repaired|return|until|\bto\b|\bup\b|\bback\b"
    r"|оконч|конец|кінець|закінч|заверш|\bпуск|восстан|віднов"
)
_START = (
    rf"^(?!.*(?:{_END}|repair|ремонт)).*(?:start|beg[aiu]n|from|onset|occur|\bopen|trip|fail|down"
    r"|нач|почат|остан|зупин)"
)
_RUNNING_TIME = r"\b(?:run|operat|work|up)\w* ?(?:time|hours|hrs|min)|наработ|напрацю"
_DURATION = (
    rf"^(?!.*(?:{_RUNNING_TIME}|tonn|\btons|code)).*(?:durat|down ?time|delay|lost|elapsed"
    r"|minutes|\bmins?\b|hours|\bhrs\b|длит|продолж|трив|прост)"
)
_STOPS = (
    r"(?:count|number|\bno\b|\bnum|#).*(?:stop|fail|event|trip|delay|outage|breakdown)\w*s\b"
    r"|(?:stop|fail|event|trip|delay|outage|breakdown)\w* (?:count|frequency)"
    r"|(?:кол|кільк|число).*(?:остан|отказ|прост|зупин|відмов)"
)
_CAUSE = (
    r"cause|reason|categor|fault|failure|\bloss|\bclass|delay|message|причин|категор|неиспр|несправ"
)
_ELEMENT = (
    rf"^(?!.*(?:{_CAUSE}|hours|time|type)).*(?:equip|machine|asset|conveyor|belt|plant|unit|item"
    r"|device|\btag|turbine|\bmill|оборуд|конве|облад|устатк|агрегат|механ|об.?[еє]кт)"
)
_TIMES = (Holds.MOMENTS, Holds.CLOCKS)


def _has_start(roles: _Roles) -> bool:
    return "start" in roles or "start date" in roles


def _tells_of_stops(roles: _Roles) -> bool:
    return has_ends(roles) or "state" in roles or "stopped" in roles


def _is_enough(roles: _Roles) -> bool:
    return _has_start(roles) and (_tells_of_stops(roles) or "cause" in roles)


def _lacks_an_end(roles: _Roles) -> bool:
    return _has_start(roles) and not _tells_of_stops(roles)


_HINTS = (
    Hint(
        "start",
        _START,
        _TIMES,
        is_needed=lambda roles: not _has_start(roles) or _lacks_an_end(roles),
    ),
    Hint("end", _END, _TIMES, is_needed=_lacks_an_end),
    Hint(
        "start date",
        rf"^(?!.*(?:{_END})).*(?:{_START[1:]}|date|\bday|дат|сутки|доба)",
        [Holds.DATES],
        is_needed=lambda roles: not _has_start(roles),
    ),
    Hint("end date", _END, [Holds.DATES], lambda roles: "start date" in roles, _lacks_an_end),
    Hint("stops", _STOPS, [Holds.NUMBERS, Holds.FLAGS]),
    Hint("running time", _RUNNING_TIME, [Holds.NUMBERS], lambda roles: "stops" in roles),
    Hint(
        "duration",
        _DURATION,
        [Holds.NUMBERS, Holds.CLOCKS],
        lambda roles: "end" not in roles or "stops" in roles,
        lambda roles: _lacks_an_end(roles) and "cause" not in roles,
    ),
    Hint(
        "state",
        r"state|status|\brun|состоян|статус|\bстан\b",
        [Holds.FLAGS, Holds.STATES],
        lambda roles: "stopped" not in roles,
        _lacks_an_end,
        telltale=[Holds.STATES],
    ),
    Hint("cause", _CAUSE, [Holds.TEXT, Holds.STATES], telltale=[Holds.KINDS], repeats=True),
    Hint("element", _ELEMENT, [Holds.TEXT, Holds.NUMBERS], is_needed=lambda _: True),
)

LOG = Form(
    STOPPAGES,
    ("start date", "start", "end date", "end", "repair start"),
    _is_enough,
    "the columns element, start, and end, duration or state (for idler records, add --idlers)",
    _HINTS,
    uses={
        "stops": has_ends,
        "running time": lambda roles: "stops" in roles,
        "shift": lambda roles: "running time" in roles,
        "stopped": lambda roles: "state" not in roles,
    },
    aliases=("date", "time", "status", "running", "count"),
)
