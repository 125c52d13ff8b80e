"""The one table of attributes. Checks, hints, templates and the reference page come from it."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

from netmodel.errors import LayoutError, quoted
from netmodel.network.input.spelling import appearance, edit_distance
from netmodel.network.input.units import Dimension, is_unit, to_number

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

    @property
    def unit(self) -> str:
        """The unit of a bare number; empty for ratios, counts and text."""
        has_unit = self.dimension is not Dimension.RATIO
        return self.dimension.value if self.dimension and has_unit else ""

    @property
    def summary(self) -> str:
        """The meaning, and the choices if there are any."""
        return (
            f"{self.meaning}. One of: {', '.join(self.choices)}" if self.choices else self.meaning
        )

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
    "face": ("longwall", "забой", "очистной забой", "лава", "вибій", "очисний вибій"),
    "conveyor": ("belt", "belt conveyor", "conveyor belt", "conveyer", "конвейер", "лента",
                 "ленточный конвейер", "скребковый конвейер", "конвеєр", "стрічка",
                 "стрічковий конвеєр", "скребковий конвеєр"),
    "bunker": ("bin", "silo", "бункер"),
    "junction": ("transfer", "transfer point", "перегрузка", "перегруз", "пересып", "узел",
                 "перевантаження", "пересип", "вузол"),
    "outlet": ("выход", "вихід"),
}  # fmt: skip
_LAWS = {
    "exponential": ("экспоненциальный", "показательный", "експоненційний", "показниковий"),
    "normal": ("нормальный", "нормальний"),
    "lognormal": ("log-normal", "логнормальный", "логнормальний"),
    "weibull": ("вейбулл", "вейбулла", "вейбул", "вейбула"),
    "gamma": ("гамма", "гама"),
    "constant": ("постоянный", "сталий", "постійний"),
}
_IDLER_MODELS = {
    "k-out-of-n": ("k из n", "k з n"),
    "window": ("окно", "вікно"),
    "standby": ("резерв",),
    "birth-death": ("гибель и размножение", "загибель і розмноження"),
    "crews": ("бригады", "бригади"),
}
_FAILURES = {
    "line": ("линия", "лінія"),
    "independent": ("независимые", "незалежні"),
    "interlocked": ("сблокированные", "зблоковані"),
}

_TIME, _RATE, _FLOW = Dimension.TIME, Dimension.RATE, Dimension.FLOW
_RATIO, _NUMBER, _LENGTH = Dimension.RATIO, Dimension.NUMBER, Dimension.LENGTH

_TABLE = (
    Attribute("kind", "what the element is; inferred when absent", choices=_KINDS,
              aliases=("тип элемента", "вид элемента", "тип елемента", "вид елемента")),
    Attribute("inflow", "t/h that enter here while the element works", _FLOW,
              aliases=("грузопоток", "приток", "поступление", "нагрузка на забой", "вантажопотік",
                       "приплив", "надходження", "навантаження на вибій")),
    Attribute("lambda", "failure rate λ", _RATE,
              aliases=("λ", "lambda_", "lam", "failure_rate", "лямбда", "интенсивность отказов",
                       "інтенсивність відмов")),
    Attribute("mu", "repair rate μ", _RATE, POSITIVE,
              ("μ", "repair_rate", "мю", "интенсивность восстановления",
               "інтенсивність відновлення")),
    Attribute("gamma", "γ = λ/μ", _RATIO,
              aliases=("γ", "гамма", "коэффициент аварийности", "коефіцієнт аварійності")),
    Attribute("mtbf", "mean running time between failures, 1/λ", _TIME,
              Range(SMALLEST, math.inf, "above 0"),
              ("mean time between failures", "mttf", "наработка на отказ",
               "средняя наработка на отказ", "время наработки на отказ",
               "напрацювання на відмову", "середнє напрацювання на відмову",
               "наробіток на відмову")),
    Attribute("mttr", "mean time to repair, 1/μ", _TIME, POSITIVE,
              ("mean time to repair", "repair time", "время восстановления",
               "среднее время восстановления", "время ремонта", "час відновлення",
               "середній час відновлення", "час ремонту")),
    Attribute("availability", "1/(1+γ)", _RATIO,
              Range(SMALLEST, 1, "above 0 and at most 1, or a percentage such as '95%'"),
              ("коэффициент готовности", "готовность", "коефіцієнт готовності", "готовність")),
    Attribute("capacity", "the most t/h that pass; absent means unlimited, 0 means not built",
              _FLOW, Range(0, math.inf, "0 or more"),
              ("пропускная способность", "производительность", "приёмная способность",
               "пропускна здатність", "пропускна спроможність", "приймальна здатність",
               "продуктивність")),
    Attribute("storage", "tonnes that a bunker holds", Dimension.MASS,
              aliases=("вместимость", "вместимость бункера", "ёмкость", "ёмкость бункера",
                       "місткість", "місткість бункера", "ємність", "ємність бункера")),
    Attribute("priority", "higher goes first, for scarce capacity and repair crews; default 0",
              _NUMBER, ANY, ("приоритет", "пріоритет")),
    Attribute("uptime_law", "law of running times; default exponential", choices=_LAWS,
              aliases=("закон наработки", "закон напрацювання")),
    Attribute("repair_law", "law of repair times; default exponential", choices=_LAWS,
              aliases=("закон восстановления", "закон відновлення")),
    Attribute("uptime_cv", "standard deviation of running times over their mean", _RATIO,
              aliases=("вариация наработки", "варіація напрацювання")),
    Attribute("repair_cv", "standard deviation of repair times over their mean", _RATIO,
              aliases=("вариация восстановления", "варіація відновлення")),
    Attribute("maintenance_every", "time from one planned stop's start to the next", _TIME,
              POSITIVE,
              aliases=("периодичность ТО", "періодичність ТО")),
    Attribute("maintenance_for", "length of a planned stop", _TIME,
              aliases=("продолжительность ТО", "тривалість ТО")),
    Attribute("maintenance_start", "when the first planned stop begins; default 0", _TIME,
              aliases=("начало ТО", "початок ТО")),
    Attribute("idler_model", "how failed idlers stop the belt", choices=_IDLER_MODELS,
              aliases=("модель роликов", "модель роликів")),
    Attribute("idlers", "number of idlers", _NUMBER, POSITIVE_COUNT,
              aliases=("число роликов", "количество роликов", "кількість роликів")),
    Attribute("length", "belt length; with idler_spacing it gives the number of idlers", _LENGTH,
              POSITIVE,
              aliases=("длина", "довжина")),
    Attribute("idler_spacing", "distance between idlers", _LENGTH, POSITIVE,
              aliases=("шаг роликов", "крок роликів")),
    Attribute("idler_life", "one idler's mean life", _TIME, POSITIVE,
              aliases=("ресурс ролика",)),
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
              on_graph=True,
              aliases=("модель отказов", "модель відмов")),
    Attribute("crews", "repair crews shared by the whole mine; default unlimited", _NUMBER,
              POSITIVE_COUNT, on_graph=True,
              aliases=("ремонтные бригады", "ремонтні бригади")),
    Attribute("outlets", "names of the outlets, separated by commas or semicolons", on_graph=True,
              aliases=("выходы", "виходи")),
    Attribute("operating_hours", "working hours in a year, for annual tonnage; default 8760",
              _TIME, Range(SMALLEST, 8784, "above 0 and at most 8784"), on_graph=True,
              aliases=("годовой фонд времени", "річний фонд часу")),
)  # fmt: skip

ATTRIBUTES: Mapping[str, Attribute] = {attribute.name: attribute for attribute in _TABLE}

# Each measured quantity may have a range, as `mttr_low` and `mttr_high`.
_ENDS = tuple(
    replace(item, name=f"{item.name}_{end}", meaning=f"the {end} end of {item.name}", aliases=())
    for item in _TABLE
    if item.dimension and not (item.on_graph or item.allowed.whole)
    for end in ("low", "high")
)

_BY_KEY = {plain_key(key): item for item in _TABLE + _ENDS for key in (item.name, *item.aliases)}

# Notes and drawing styles: kept, but plainly not meant for the calculation.
DESCRIPTIVE = frozenset(
    """name label title note notes remark remarks comment comments description url id type
    примечание примечания комментарий описание примітка примітки коментар опис тип № no n п/п
    №_п/п №_з/п
    x y z pos width height size shape style color colour fillcolor fontcolor fontname fontsize
    penwidth arrowhead arrowtail arrowsize dir weight len minlen constraint tooltip xlabel
    headlabel taillabel headport tailport lhead ltail group class margin peripheries fixedsize
    image rank rankdir ranksep nodesep splines compound newrank concentrate bgcolor labelloc
    labeljust layout overlap ratio dpi pad charset bb lp node_default edge_default
    area center colorscheme decorate distortion edgetooltip edgeurl esep
    fontnames forcelabels gradientangle head_lp headclip href imagepos imagescale k labelangle
    labeldistance labelfloat labelfontcolor labelfontname labelfontsize landscape layer lheight
    lwidth mclimit mode nojustify nslimit ordering orientation outputorder pack packmode
    page pencolor pin rects regular remincross root rotate samehead sametail scale sep sides skew
    sortv stylesheet tail_lp tailclip target xdotversion xlp _draw_ _ldraw_ _hdraw_
    _tdraw_ _hldraw_ _tldraw_ r g b link key networkx_key opacity viz graphics edge_id
    suid shared_name selected interaction shared_interaction _annotations""".split()  # noqa: SIM905
)

_BY_LOOK = {appearance(key.upper()): attribute for key, attribute in _BY_KEY.items()}
_LONGEST_KEY = 100


def split_heading(heading: str) -> tuple[str, str]:
    """A heading such as `Duration (min)`, `Duration [min]` or `Duration, min`, in its two parts."""
    name, *rest = _parts(heading)
    return name, ", ".join(rest)


def _parts(heading: str) -> list[str]:
    first, *rest = (part.strip() for part in re.split(r"[()\[\],（）［］，]", heading))
    return [first, *filter(None, rest)]


@lru_cache(maxsize=4096)
def recognise(key: str) -> tuple[Attribute | None, str]:
    """The attribute that a key or a header such as `MTTR (min)` names, and its unit if any."""
    name, *rest = _parts(key)
    attribute, unit = _named(name), ""
    if attribute is None and len(name) <= _LONGEST_KEY:
        attribute, unit = _named_with_ending(name)
    if attribute is None:
        return None, ""
    # `Failure rate (λ), 1/h` names its attribute twice.
    return attribute, ", ".join(p for p in (unit, *rest) if p and _named(p) is not attribute)


def canonical(key: object) -> str:
    """The table's name for an attribute, or the key itself if it is unknown."""
    attribute, _ = recognise(str(key))
    return attribute.name if attribute else str(key)


def _named(text: str) -> Attribute | None:
    key = plain_key(text.rstrip(":* ").replace(".", ""))
    return _BY_KEY.get(key) or _BY_LOOK.get(appearance(key.upper()))


def _named_with_ending(text: str) -> tuple[Attribute | None, str]:
    """As in `Failure rate λ`, `MTTR min` and `capacity_tph`."""
    for gap in reversed(list(re.finditer(r"[\s_]+|(?=[/%])", text))):
        attribute, ending = _named(text[: gap.start()]), text[gap.end() :]
        if attribute is None or attribute.dimension is None:
            continue
        if _named(ending) is attribute:
            return attribute, ""
        for unit in (ending.replace("_", " "), ending.replace("_", "/"), ending.lstrip("/ ")):
            if is_unit(unit, attribute.dimension):
                return attribute, unit
    return None, ""


@lru_cache(maxsize=4096)
def likely_meant(key: str, *, on_element: bool = False) -> str | None:
    """The known name that an unknown key is probably a misspelling of.

    `on_element` leaves out the layout's own attributes: a belt's `crew` is no slip for `crews`.
    """
    word = plain_key(split_heading(key)[0])
    if word in DESCRIPTIVE or len(word) < 3:
        return None
    near = [
        (distance, known not in ATTRIBUTES, known)
        for known, attribute in _BY_KEY.items()
        if not (on_element and attribute.on_graph)
        and abs(len(known) - len(word)) <= _slips_allowed(known)
        and (distance := edit_distance(word, known)) <= _slips_allowed(known)
    ]
    return min(near)[-1] if near else None


def _slips_allowed(known: str) -> int:
    return 0 if len(known) < 4 else 1 if len(known) < 8 else 2


def is_blank(value: object) -> bool:
    """Whether a value stands for "not given", as an empty cell does."""
    return value is None or (isinstance(value, str) and not value.strip())
