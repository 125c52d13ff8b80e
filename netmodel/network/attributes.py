"""The one table of attributes. Checks, hints, templates and the reference page come from it."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from netmodel.errors import LayoutError, quoted
from netmodel.network.names import edit_distance
from netmodel.network.units import Dimension, to_number

# No mine comes near these, and sums and ratios of such numbers stay finite.
LARGEST, SMALLEST = 1e15, 1e-30


class Range(NamedTuple):
    """The values allowed, ends included, and how to say so."""

    low: float
    high: float
    wording: str
    whole: bool = False


ANY = Range(-LARGEST, LARGEST, "a finite number")
NOT_NEGATIVE = Range(0, LARGEST, "0 or more")
POSITIVE = Range(SMALLEST, LARGEST, "above 0")
COUNT = Range(0, LARGEST, "a whole number, 0 or more", whole=True)
POSITIVE_COUNT = Range(1, LARGEST, "a whole number, 1 or more", whole=True)


@dataclass(frozen=True, eq=False)
class Attribute:
    """One attribute: a number if it has a `dimension`, else one of `choices`, else free text."""

    name: str
    meaning: str
    dimension: Dimension | None = None
    allowed: Range = NOT_NEGATIVE
    aliases: tuple[str, ...] = ()
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    on_graph: bool = False

    def parse(self, value: object, unit: str = "") -> Any:
        """`value` as a float in base units, or as the canonical choice. Text passes unchanged."""
        if self.dimension is None:
            return self._choice(value) if self.choices else value
        number = to_number(value, self.dimension, unit)
        low, high, wording, whole = self.allowed
        if low <= number <= high and (not whole or number.is_integer()):
            return number
        shown = quoted(value) if isinstance(value, str) else f"{number:g}"
        if number < 0 <= low:
            raise LayoutError(f"{shown} is negative; it must be {wording}")
        if number > high >= LARGEST:
            raise LayoutError(f"{shown} is too large; the limit is {LARGEST:g}")
        raise LayoutError(f"{shown} must be {wording}")

    def _choice(self, value: object) -> str:
        word = plain_key(str(value))
        for choice, aliases in self.choices.items():
            if word in map(plain_key, (choice, *aliases)):
                return choice
        raise LayoutError(f"{quoted(value)} is not one of {', '.join(self.choices)}")


def plain_key(text: str) -> str:
    """`text` without the differences of case, spacing and letter form that mean nothing."""
    folded = unicodedata.normalize("NFKC", text).casefold().replace("ё", "е")
    return re.sub(r"[\s_\-]+", "_", folded.strip())


_KINDS = {
    "face": ("забой", "лава", "вибій"),
    "conveyor": ("belt", "конвейер", "конвеєр"),
    "bunker": ("бункер",),
    "junction": ("перегрузка", "узел", "вузол"),
    "outlet": ("выход", "вихід"),
}
_LAWS: dict[str, tuple[str, ...]] = dict.fromkeys(
    ("exponential", "normal", "lognormal", "weibull", "gamma", "constant"), ()
)
_IDLER_MODELS: dict[str, tuple[str, ...]] = dict.fromkeys(
    ("k-out-of-n", "window", "standby", "birth-death", "crews"), ()
)
_FAILURES: dict[str, tuple[str, ...]] = dict.fromkeys(("line", "independent", "interlocked"), ())

_TIME, _RATE, _FLOW = Dimension.TIME, Dimension.RATE, Dimension.FLOW
_RATIO, _NUMBER, _LENGTH = Dimension.RATIO, Dimension.NUMBER, Dimension.LENGTH

_TABLE = (
    Attribute("kind", "what the element is; inferred when absent", choices=_KINDS),
    Attribute("inflow", "t/h that enter here while the element works", _FLOW,
              aliases=("грузопоток", "вантажопотік")),
    Attribute("lambda", "failure rate λ", _RATE,
              aliases=("λ", "failure_rate", "интенсивность отказов", "інтенсивність відмов")),
    Attribute("mu", "repair rate μ", _RATE, POSITIVE,
              ("μ", "repair_rate", "интенсивность восстановления", "інтенсивність відновлення")),
    Attribute("gamma", "γ = λ/μ", _RATIO,
              aliases=("γ", "коэффициент аварийности", "коефіцієнт аварійності")),
    Attribute("mtbf", "mean running time between failures, 1/λ", _TIME,
              Range(SMALLEST, math.inf, "above 0"),
              ("наработка на отказ", "напрацювання на відмову")),
    Attribute("mttr", "mean time to repair, 1/μ", _TIME, POSITIVE,
              ("время восстановления", "час відновлення")),
    Attribute("availability", "1/(1+γ)", _RATIO,
              Range(SMALLEST, 1, "above 0 and at most 1, or a percentage such as '95%'"),
              ("коэффициент готовности", "коефіцієнт готовності")),
    Attribute("capacity", "the most t/h that pass; absent means unlimited, 0 means not built",
              _FLOW, Range(0, math.inf, "0 or more"),
              ("пропускная способность", "пропускна здатність")),
    Attribute("storage", "tonnes that a bunker holds", Dimension.MASS,
              aliases=("вместимость", "місткість")),
    Attribute("priority", "higher goes first, for scarce capacity and repair crews; default 0",
              _NUMBER, ANY, ("приоритет", "пріоритет")),
    Attribute("uptime_law", "law of running times; default exponential", choices=_LAWS),
    Attribute("repair_law", "law of repair times; default exponential", choices=_LAWS),
    Attribute("uptime_cv", "standard deviation of running times over their mean", _RATIO),
    Attribute("repair_cv", "standard deviation of repair times over their mean", _RATIO),
    Attribute("maintenance_every", "time from one planned stop's start to the next", _TIME,
              POSITIVE),
    Attribute("maintenance_for", "length of a planned stop", _TIME),
    Attribute("maintenance_start", "when the first planned stop begins; default 0", _TIME),
    Attribute("idler_model", "how failed idlers stop the belt", choices=_IDLER_MODELS),
    Attribute("idlers", "number of idlers", _NUMBER, POSITIVE_COUNT),
    Attribute("length", "belt length; with idler_spacing it gives the number of idlers", _LENGTH,
              POSITIVE),
    Attribute("idler_spacing", "distance between idlers", _LENGTH, POSITIVE),
    Attribute("idler_life", "one idler's mean life", _TIME, POSITIVE),
    Attribute("idler_lambda", "1/idler_life", _RATE, POSITIVE),
    Attribute("idler_shape", "Weibull shape of an idler's life; default 1", _NUMBER, POSITIVE),
    Attribute("idler_tolerance", "the most failed idlers with which the belt still runs; "
              "for standby, the spares", _NUMBER, COUNT),
    Attribute("idler_window", "how many neighbouring idlers the tolerance applies to", _NUMBER,
              POSITIVE_COUNT),
    Attribute("idler_stop", "mean length of a stop caused by idlers", _TIME, POSITIVE),
    Attribute("idler_renewal", "running time after which the idlers are restored as new", _TIME,
              POSITIVE),
    Attribute("idler_mu", "replacement rate: per idler for birth-death, per crew for crews",
              _RATE, POSITIVE),
    Attribute("idler_crews", "number of crews that replace idlers", _NUMBER, POSITIVE_COUNT),
    Attribute("failures", "when an element can fail; default line", choices=_FAILURES,
              on_graph=True),
    Attribute("crews", "repair crews shared by the whole mine; default unlimited", _NUMBER,
              POSITIVE_COUNT, on_graph=True),
    Attribute("outlets", "names of the outlets, separated by commas or semicolons", on_graph=True),
    Attribute("operating_hours", "working hours in a year, for annual tonnage; default 8760",
              _TIME, Range(SMALLEST, 8784, "above 0 and at most 8784"), on_graph=True),
)  # fmt: skip

ATTRIBUTES: Mapping[str, Attribute] = {attribute.name: attribute for attribute in _TABLE}

_BY_KEY = {plain_key(key): item for item in _TABLE for key in (item.name, *item.aliases)}

# Notes and drawing styles: kept, but plainly not meant for the calculation.
DESCRIPTIVE = frozenset(
    """name label title note notes comment comments description url id примечание примітка
    x y z pos width height size shape style color colour fillcolor fontcolor fontname fontsize
    penwidth arrowhead arrowtail arrowsize dir weight len minlen constraint tooltip xlabel
    headlabel taillabel headport tailport lhead ltail group class margin peripheries fixedsize
    image rank rankdir ranksep nodesep splines compound newrank concentrate bgcolor labelloc
    labeljust layout overlap ratio dpi pad charset bb lp node_default edge_default""".split()  # noqa: SIM905
)

_KEY_THEN_UNIT = re.compile(r"([^(\[,]+)(?:\(([^()]*)\)|\[([^\[\]]*)\]|,(.*))\s*", re.DOTALL)


@lru_cache(maxsize=4096)
def recognise(key: str) -> tuple[Attribute | None, str]:
    """The attribute that a key or a header such as `MTTR (min)` names, and its unit if any."""
    if attribute := _BY_KEY.get(plain_key(key)):
        return attribute, ""
    match = _KEY_THEN_UNIT.fullmatch(key)
    if match and (attribute := _BY_KEY.get(plain_key(match[1]))):
        unit = (match[2] or match[3] or match[4] or "").strip()
        is_symbol = _BY_KEY.get(plain_key(unit)) is attribute
        return attribute, "" if is_symbol else unit
    return None, ""


@lru_cache(maxsize=4096)
def likely_meant(key: str) -> str | None:
    """The known name that an unknown key is probably a misspelling of."""
    match = _KEY_THEN_UNIT.fullmatch(key)
    word = plain_key(match[1] if match else key)
    if word in DESCRIPTIVE or not 3 <= len(word) <= 60:
        return None
    distance, nearest = min((edit_distance(word, known), known) for known in _BY_KEY)
    slips_allowed = 0 if len(nearest) < 4 else 1 if len(nearest) < 8 else 2
    return nearest if distance <= slips_allowed else None


def is_blank(value: object) -> bool:
    """Whether a value stands for "not given", as an empty cell does."""
    return value is None or (isinstance(value, str) and not value.strip())
