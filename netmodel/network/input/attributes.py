"""The one table of attributes. Checks, hints, templates and the reference page come from it."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from netmodel.errors import LayoutError, quoted
from netmodel.network.features import Feature
from netmodel.network.input.roster_text import parse_roster
from netmodel.network.input.sequence_text import cargo_name, parse_campaigns, parse_cycle_steps
from netmodel.network.input.units import Dimension, is_unit, split_quantity, to_number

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
    # Whether an element's attribute may also stand on the layout, as the default for all.
    has_default: bool = False
    # Turns text into what it stands for. Layouts and files keep the text.
    reader: Callable[[object], Any] | None = None
    # The format version that brought it in.
    since: int = 1
    # Whether a mass may be given as a share instead, which is any value up to 1.
    may_be_share: bool = False
    # The features that it can give a layout, each of which some engine must model.
    features: tuple[Feature, ...] = ()
    # Instead of `features`: why it cannot change the mean throughput.
    no_effect: str = ""

    @property
    def unit(self) -> str:
        """The unit of a bare number; empty for ratios, counts and text."""
        has_unit = self.dimension is not Dimension.RATIO and not self.may_be_share
        return self.dimension.value if self.dimension and has_unit else ""

    @property
    def is_setting(self) -> bool:
        """Whether it may stand on the layout as a whole."""
        return self.on_graph or self.has_default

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
        number = self.number(value, unit)
        low, high, wording, whole = self.allowed
        if low <= number <= high and (not whole or number.is_integer()):
            return number
        shown = quoted(value) if isinstance(value, str) else f"{number:g}"
        if number < 0 <= low:
            raise LayoutError(f"{shown} is negative; it must be {wording}")
        if number > high >= LARGEST:
            raise LayoutError(f"{shown} is too large; the limit is {LARGEST:g}")
        raise LayoutError(f"{shown} must be {wording}")

    def number(self, value: object, unit: str = "") -> float:
        """`value` in base units, whether or not it is in range."""
        assert self.dimension is not None
        if self.may_be_share:
            return _share_or_tonnes(value, unit)
        return to_number(value, self.dimension, unit)

    @cached_property
    def _choices_by_word(self) -> dict[str, str]:
        return {
            plain_key(word): choice
            for choice, aliases in self.choices.items()
            for word in (choice, *aliases)
        }

    def _choice(self, value: object) -> str:
        if (word := str(value)) in self.choices:
            return word
        if choice := self._choices_by_word.get(plain_key(word)):
            return choice
        raise LayoutError(f"{quoted(value)} is not one of {', '.join(self.choices)}")


def _share_or_tonnes(value: object, unit: str) -> float:
    unit = (split_quantity(value)[1] if isinstance(value, str) else "") or unit
    if unit and is_unit(unit, Dimension.RATIO):
        if (share := to_number(value, Dimension.RATIO, unit)) > 1:
            raise LayoutError(f"{quoted(value)} is more than the whole storage")
        return share
    tonnes = to_number(value, Dimension.MASS, unit)
    if unit and 0 < tonnes <= 1:
        raise LayoutError(f"{quoted(value)}: give more than 1 t, or a share such as 0.8 or '80%'")
    return tonnes


def plain_key(text: str) -> str:
    """`text` without the differences of case, spacing and letter form that mean nothing."""
    folded = unicodedata.normalize("NFKC", text).casefold().replace("ё", "е")
    return re.sub(r"[\s_\-]+", "_", folded.strip())


_KINDS = {
    "face": ("longwall", "забой", "очистной забой", "лава", "вибій", "очисний вибій"),
    "conveyor": ("belt", "belt conveyor", "conveyor belt", "conveyer", "конвейер", "лента",
                 "ленточный конвейер", "скребковый конвейер", "конвеєр", "стрічка",
                 "стрічковий конвеєр", "скребковий конвеєр", "crusher", "feeder", "hoist",
                 "дробилка", "питатель", "подъём", "дробарка", "живильник", "підйом"),
    "bunker": ("bin", "silo", "stockpile", "бункер", "склад", "штабель"),
    "junction": ("transfer", "transfer point", "перегрузка", "перегруз", "пересып", "узел",
                 "перевантаження", "пересип", "вузол"),
    "outlet": ("выход", "вихід"),
    # An outlet where it ends the route, and otherwise a conveyor.
    "plant": ("mill", "фабрика", "обогатительная фабрика", "збагачувальна фабрика"),
    "cause": ("причина",),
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
_ANGLE, _FOR_ALL = Dimension.ANGLE, ". It may be set on the layout"

_TABLE = (
    Attribute("kind", "what the element is; inferred when absent", choices=_KINDS,
              aliases=("тип элемента", "вид элемента", "тип елемента", "вид елемента"),
              features=(Feature.FLOWS, Feature.CAUSES)),
    Attribute("inflow", "mean t/h that enter here while the element works", _FLOW,
              aliases=("feed rate", "грузопоток", "приток", "поступление", "нагрузка на забой",
                       "вантажопотік", "приплив", "надходження", "навантаження на вибій"),
              features=(Feature.FLOWS,)),
    Attribute("lambda", "failure rate λ", _RATE,
              aliases=("λ", "lambda_", "lam", "failure_rate", "лямбда", "интенсивность отказов",
                       "інтенсивність відмов"), features=(Feature.FAILURES,)),
    Attribute("mu", "repair rate μ", _RATE, POSITIVE,
              ("μ", "repair_rate", "мю", "интенсивность восстановления",
               "інтенсивність відновлення"), features=(Feature.FAILURES,)),
    Attribute("gamma", "γ = λ/μ", _RATIO,
              aliases=("γ", "гамма", "коэффициент аварийности", "коефіцієнт аварійності"),
              features=(Feature.FAILURES,)),
    Attribute("mtbf", "mean running time between failures, 1/λ", _TIME,
              Range(SMALLEST, math.inf, "above 0"),
              ("mean time between failures", "mttf", "наработка на отказ",
               "средняя наработка на отказ", "время наработки на отказ",
               "напрацювання на відмову", "середнє напрацювання на відмову",
               "наробіток на відмову"), features=(Feature.FAILURES,)),
    Attribute("mttr", "mean time to repair, 1/μ", _TIME, POSITIVE,
              ("mean time to repair", "repair time", "время восстановления",
               "среднее время восстановления", "время ремонта", "час відновлення",
               "середній час відновлення", "час ремонту"), features=(Feature.FAILURES,)),
    Attribute("availability", "1/(1+γ)", _RATIO,
              Range(SMALLEST, 1, "above 0 and at most 1, or a percentage such as '95%'"),
              ("коэффициент готовности", "готовность", "коефіцієнт готовності", "готовність"),
              features=(Feature.FAILURES,)),
    Attribute("capacity", "the most t/h that pass; absent means unlimited, 0 means not built",
              _FLOW, Range(0, math.inf, "0 or more"),
              ("пропускная способность", "производительность", "приёмная способность",
               "пропускна здатність", "пропускна спроможність", "приймальна здатність",
               "продуктивність"), features=(Feature.FLOWS,)),
    Attribute("storage", "tonnes that a bunker holds", Dimension.MASS,
              aliases=("вместимость", "вместимость бункера", "ёмкость", "ёмкость бункера",
                       "місткість", "місткість бункера", "ємність", "ємність бункера"),
              features=(Feature.BUNKERS,)),
    Attribute("priority", "higher goes first, for scarce capacity and repair crews; default 0",
              _NUMBER, ANY, ("приоритет", "пріоритет"), features=(Feature.FLOWS,)),
    Attribute("uptime_law", "law of running times; default exponential", choices=_LAWS,
              aliases=("закон наработки", "закон напрацювання"), features=(Feature.FAILURES,)),
    Attribute("repair_law", "law of repair times; default exponential", choices=_LAWS,
              aliases=("закон восстановления", "закон відновлення"), features=(Feature.FAILURES,)),
    Attribute("uptime_cv", "standard deviation of running times over their mean", _RATIO,
              aliases=("вариация наработки", "варіація напрацювання"),
              features=(Feature.FAILURES,)),
    Attribute("repair_cv", "standard deviation of repair times over their mean", _RATIO,
              aliases=("вариация восстановления", "варіація відновлення"),
              features=(Feature.FAILURES,)),
    Attribute("maintenance_every", "time from one planned stop's start to the next", _TIME,
              POSITIVE,
              aliases=("периодичность ТО", "періодичність ТО"), features=(Feature.PLANNED_STOPS,)),
    Attribute("maintenance_for", "length of a planned stop", _TIME,
              aliases=("продолжительность ТО", "тривалість ТО"),
              features=(Feature.PLANNED_STOPS,)),
    Attribute("maintenance_start", "when the first planned stop begins; default 0", _TIME,
              aliases=("начало ТО", "початок ТО"), features=(Feature.PLANNED_STOPS,)),
    Attribute("peak_inflow", "t/h while a face cuts; it then pauses, so that inflow is the mean",
              _FLOW, aliases=("пиковый грузопоток", "максимальный грузопоток",
                              "піковий вантажопотік", "максимальний вантажопотік"),
              features=(Feature.CYCLES,), since=2),
    Attribute("cycle_time", "time from one cut's start to the next, with peak_inflow", _TIME,
              POSITIVE, ("время цикла", "длительность цикла", "час циклу", "тривалість циклу"),
              features=(Feature.CYCLES,), since=2),
    Attribute("cycle_steps", "any cycle, as in '21 min @ 3500 t/h; 13 min @ 0 t/h'; "
              "it gives inflow",
              aliases=("шаги цикла", "кроки циклу"), reader=parse_cycle_steps,
              features=(Feature.CYCLES,), since=2),
    Attribute("cycle_cv", "standard deviation of each step over its mean; default 0.2", _RATIO,
              Range(0, 5, "from 0 to 5"), ("вариация цикла", "варіація циклу"),
              features=(Feature.CYCLES,), since=2),
    Attribute("startup_time", "time from being free to start until running, after every stop",
              _TIME, aliases=("start-up time", "время пуска", "время запуска", "час пуску",
                              "час запуску"), features=(Feature.STARTUPS,), since=2),
    Attribute("roster", "working hours, as in 'Mon-Fri 06:00-22:00; Sat 06:00-14:00'; on the "
              "layout, the default for every element", has_default=True, reader=parse_roster,
              aliases=("график работы", "режим работы", "графік роботи", "режим роботи"),
              features=(Feature.ROSTERS,), since=2),
    Attribute("resume_level", "a bunker that has filled takes nothing until it is down to this "
              "share of its storage, or these tonnes", Dimension.MASS, may_be_share=True,
              aliases=("уровень возобновления", "рівень відновлення"),
              features=(Feature.BUNKERS,), since=2),
    Attribute("derated_to", "on a cause: the share of capacity and inflow that is left; default 0",
              _RATIO, Range(0, 1, "from 0 to 1, or a percentage such as '65%'"),
              ("снижение до", "зниження до"), features=(Feature.CAUSES,), since=2),
    Attribute("cargo", "what a face sends, or an outlet accepts", reader=cargo_name,
              aliases=("груз", "вантаж"), features=(Feature.CARGO,), since=2),
    Attribute("belt_width", "with belt_speed and density, it gives the capacity", _LENGTH,
              Range(0.3, 3.2, "from 0.3 to 3.2 m; for millimetres, write as in '1200 mm'"),
              ("ширина ленты", "ширина стрічки"), features=(Feature.FLOWS,), since=2),
    Attribute("belt_speed", "how fast the belt runs", Dimension.SPEED,
              Range(0.01, 15, "from 0.01 to 15 m/s"),
              ("скорость ленты", "швидкість стрічки"), features=(Feature.FLOWS,), since=2),
    Attribute("density", f"bulk density of the load{_FOR_ALL}", Dimension.DENSITY,
              Range(0.05, 10, "from 0.05 to 10 t/m³; for kilograms, write as in '900 kg/m3'"),
              ("bulk density", "насыпная плотность", "насипна щільність", "насипна густина"),
              has_default=True, features=(Feature.FLOWS,), since=2),
    Attribute("trough_angle", f"slope of the side rolls; default 35{_FOR_ALL}", _ANGLE,
              Range(0, 60, "from 0 to 60 degrees"),
              ("troughing angle", "угол желобчатости", "кут жолобчастості"),
              has_default=True, features=(Feature.FLOWS,), since=2),
    Attribute("surcharge_angle", f"slope of the heap on a moving belt; default 20{_FOR_ALL}",
              _ANGLE, Range(1, 45, "from 1 to 45 degrees"),
              ("угол откоса в движении", "кут укосу в русі"),
              has_default=True, features=(Feature.FLOWS,), since=2),
    Attribute("incline", f"the belt's steepest slope, up or down; default 0{_FOR_ALL}", _ANGLE,
              Range(-90, 90, "from -90 to 90 degrees"), ("угол наклона", "кут нахилу"),
              has_default=True, features=(Feature.FLOWS,), since=2),
    Attribute("belt_fill", f"the share of its full section that a belt may carry; default 1"
              f"{_FOR_ALL}", _RATIO,
              Range(0.01, 1, "from 0.01 to 1, or a percentage such as '80%'"),
              ("коэффициент заполнения ленты", "коефіцієнт заповнення стрічки"),
              has_default=True, features=(Feature.FLOWS,), since=2),
    Attribute("lambda_per_km", "failure rate of each km of length; it adds to λ, at the same μ",
              _RATE, aliases=("lambda/km", "λ/km", "интенсивность отказов на км",
                              "інтенсивність відмов на км"),
              features=(Feature.FAILURES,), since=2),
    Attribute("idler_model", "how failed idlers stop the belt", choices=_IDLER_MODELS,
              aliases=("модель роликов", "модель роликів"), features=(Feature.FAILURES,)),
    Attribute("idlers", "number of idlers", _NUMBER, POSITIVE_COUNT,
              aliases=("число роликов", "количество роликов", "кількість роликів"),
              features=(Feature.FAILURES,)),
    Attribute("length", "belt length, for lambda_per_km, idler_spacing and prices by the metre",
              _LENGTH, POSITIVE,
              aliases=("длина", "довжина"), features=(Feature.FAILURES,)),
    Attribute("idler_spacing", "distance between idlers", _LENGTH, POSITIVE,
              aliases=("шаг роликов", "крок роликів"), features=(Feature.FAILURES,)),
    Attribute("idler_life", "one idler's mean life", _TIME, POSITIVE,
              aliases=("ресурс ролика",), features=(Feature.FAILURES,)),
    Attribute("idler_lambda", "1/idler_life", _RATE, POSITIVE, features=(Feature.FAILURES,)),
    Attribute("idler_shape", "Weibull shape of an idler's life; default 1", _NUMBER, POSITIVE,
              features=(Feature.FAILURES,)),
    Attribute("idler_tolerance", "the most failed idlers with which the belt still runs; "
              "for standby, the spares", _NUMBER, COUNT, features=(Feature.FAILURES,)),
    Attribute("idler_window", "how many neighbouring idlers the tolerance applies to", _NUMBER,
              POSITIVE_COUNT, features=(Feature.FAILURES,)),
    Attribute("idler_stop", "mean length of a stop caused by idlers", _TIME, POSITIVE,
              features=(Feature.FAILURES,)),
    Attribute("idler_renewal", "running time after which the idlers are restored as new", _TIME,
              POSITIVE, features=(Feature.FAILURES,)),
    Attribute("idler_mu", "replacement rate: per idler for birth-death, per crew for crews",
              _RATE, POSITIVE, features=(Feature.FAILURES,)),
    Attribute("idler_crews", "number of crews that replace idlers", _NUMBER, POSITIVE_COUNT,
              features=(Feature.FAILURES,)),
    Attribute("failures", "when an element can fail; default line", choices=_FAILURES,
              on_graph=True,
              aliases=("модель отказов", "модель відмов"),
              features=(Feature.FAILURES, Feature.INTERLOCKS)),
    Attribute("crews", "repair crews shared by the whole mine; default unlimited", _NUMBER,
              POSITIVE_COUNT, on_graph=True,
              aliases=("ремонтные бригады", "ремонтні бригади"), features=(Feature.SCARCE_CREWS,)),
    Attribute("outlets", "names of the outlets, separated by commas or semicolons", on_graph=True,
              aliases=("выходы", "виходи"), features=(Feature.FLOWS,)),
    Attribute("campaigns", "which cargo the shared belts carry when, as in 'ore 17 h; waste 6 h'",
              on_graph=True, reader=parse_campaigns, aliases=("кампании", "кампанії"),
              features=(Feature.CAMPAIGNS,), since=2),
    Attribute("changeover", "idle time after each campaign; default 0", _TIME, on_graph=True,
              aliases=("время переключения", "час перемикання"),
              features=(Feature.CAMPAIGNS,), since=2),
    Attribute("operating_hours", "working hours in a year, for annual tonnage; default 8760",
              _TIME, Range(SMALLEST, 8784, "above 0 and at most 8784"), on_graph=True,
              aliases=("годовой фонд времени", "річний фонд часу"),
              no_effect="it only turns t/h into tonnes a year"),
)  # fmt: skip

ATTRIBUTES: Mapping[str, Attribute] = {attribute.name: attribute for attribute in _TABLE}

_RATES = ("lambda", "mu", "gamma", "mtbf", "mttr", "availability")
_OF_A_CAUSE = (*_RATES, "uptime_", "repair_", "maintenance_", "priority", "derated_to")
_OF_A_BELT = ("belt_", "density", "trough_", "surcharge_", "incline", "idler", "length")
_OF_A_CYCLE = ("peak_inflow", "cycle_")
# For each kind: the attributes that most elements have, and the starts of names that none needs.
_BY_KIND = {
    "face": (("inflow", "peak_inflow", "cycle_time", "mtbf", "mttr", "startup_time"),
             ("storage", "resume_level", "lambda_per_km", *_OF_A_BELT)),
    "conveyor": (("capacity", "mtbf", "mttr", "startup_time", "length", "belt_width", "belt_speed"),
                 ("storage", "resume_level", "cargo", *_OF_A_CYCLE)),
    "bunker": (("storage", "capacity", "resume_level"),
               ("cargo", "lambda_per_km", *_OF_A_CYCLE, *_OF_A_BELT)),
    "junction": (("capacity",),
                 ("storage", "resume_level", "cargo", "lambda_per_km", *_OF_A_CYCLE, *_OF_A_BELT)),
    "outlet": (("capacity", "mtbf", "mttr", "cargo"),
               ("inflow", "storage", "resume_level", "lambda_per_km", *_OF_A_CYCLE, *_OF_A_BELT)),
    "cause": (("mtbf", "mttr", "derated_to"), ()),
}  # fmt: skip


def is_for_causes(name: str) -> bool:
    """Whether a cause may have this attribute, or this end of a range."""
    return name.startswith(_OF_A_CAUSE) and not name.startswith("lambda_per_km")


def attributes_of(kind: str) -> tuple[list[str], list[str]]:
    """The attributes that an element of this kind usually has, and the others that suit it."""
    usual, unsuited = _BY_KIND[kind]
    suited = [
        name
        for name, attribute in ATTRIBUTES.items()
        if not (attribute.on_graph or name.startswith(unsuited) or name in ("kind", *usual))
        and (is_for_causes(name) if kind == "cause" else name != "derated_to")
    ]
    return list(usual), suited


# Each measured quantity may have a range, as `mttr_low` and `mttr_high`.
RANGE_ENDS = tuple(
    replace(
        item,
        name=f"{item.name}_{end}",
        meaning=f"the {end} end of {item.name}",
        aliases=(),
        features=(),
        no_effect="only the uncertainty study reads ranges",
    )
    for item in _TABLE
    if item.dimension and not (item.on_graph or item.allowed.whole)
    for end in ("low", "high")
)


def is_blank(value: object) -> bool:
    """Whether a value stands for "not given", as an empty cell does."""
    return value is None or (isinstance(value, str) and not value.strip())
