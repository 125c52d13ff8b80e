"""A section for each study that is handed to a report."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Literal

from netmodel.errors import LayoutError
from netmodel.studies import Comparison, SizeResult, SweepResult, UncertaintyResult, UpgradeResult
from netmodel.studies.outcomes import StudyResult
from netmodel.views import study_charts, study_text
from netmodel.views.report.document import (
    AMOUNT,
    FLOW,
    RATIO,
    TEXT,
    WHOLE,
    Block,
    Chart,
    Fact,
    Facts,
    Note,
    Points,
    Section,
    Style,
    Table,
)

# Headings for the columns of `to_rows`.
_COLUMNS = {
    "k_n": ("K_n", RATIO),
    "throughput": ("Throughput, t/h", FLOW),
    "annual_tonnes": ("t a year", WHOLE),
    "gain": ("Gain, t/h", FLOW),
    "gain_low": ("Gain at least, t/h", FLOW),
    "gain_high": ("Gain at most, t/h", FLOW),
    "annual_gain": ("Gain, t a year", WHOLE),
    "gain_certainty": ("Certainty of the gain", TEXT),
    "shift": ("Shift from cutting lines, t/h", FLOW),
    "k_n_at_low": ("K_n at low", RATIO),
    "k_n_at_high": ("K_n at high", RATIO),
    "are_factors": ("As factors", TEXT),
    "swing": ("Swing", RATIO),
}
_BOUNDS = {"low": ("At least, t/h", FLOW), "high": ("At most, t/h", FLOW)}


def study_sections(studies: Iterable[Any]) -> list[Section]:
    sections = []
    seen: Counter[str] = Counter()
    for study in studies:
        if type(study) not in _KINDS:
            raise LayoutError(
                "studies are results of compare, sweep, size, upgrade or uncertainty, "
                f"not {type(study).__name__}"
            )
        name, title, blocks_of = _KINDS[type(study)]
        seen[name] += 1
        number = f" {seen[name]}" if seen[name] > 1 else ""
        blocks = blocks_of(study, name + number)
        if study.warnings:
            blocks.append(Points("Warnings", study.warnings))
        sections.append(Section((name + number).replace(" ", "-"), title + number, blocks))
    return sections


def _comparison(study: Comparison, sheet: str) -> list[Block]:
    notes = (note.split("\n") for note in study_text.comparison_notes(study))
    return [
        Chart("The designs side by side", partial(study_charts.plot_comparison, study)),
        _figures(study, "Each design, and its gain over the first", sheet, "open"),
        *(Points(first, rest) if rest else Note(first) for first, *rest in notes),
    ]


def _sweep(study: SweepResult, sheet: str) -> list[Block]:
    chart = Chart("K_n over the sweep", partial(study_charts.plot_sweep, study))
    return [*[chart] * (len(study.axes) <= 2), _figures(study, "Every scenario", sheet, "open")]


def _size(study: SizeResult, sheet: str) -> list[Block]:
    return [
        _facts(study_text.size_facts(study)),
        Chart(f"K_n against {study.name}", partial(study_charts.plot_size, study)),
        _figures(study, "The values tried", sheet),
    ]


def _upgrade(study: UpgradeResult, sheet: str) -> list[Block]:
    columns = [("Chosen option", TEXT), ("Cost", AMOUNT), ("Adds to the rest, t/h", FLOW)]
    columns += [("t a year", WHOLE), ("Certainty", TEXT)]
    rows = [
        (own.option, own.cost, own.gain.throughput, own.gain.annual_tonnes, own.gain.certainty)
        if own.gain
        else (own.option, own.cost, None, None, "the rest need it")
        for own in study.purchases
    ]
    return [
        _facts(study_text.upgrade_facts(study)),
        Table("What each chosen option brings", f"{sheet} choice", columns, rows),
        Chart("What each budget buys", partial(study_charts.plot_upgrade, study)),
        _figures(study, "The best set for every budget", sheet),
    ]


def _uncertainty(study: UncertaintyResult, sheet: str) -> list[Block]:
    return [
        _facts(study_text.uncertainty_facts(study)),
        Chart("The spread of K_n", partial(study_charts.plot_band, study)),
        Chart("The inputs that matter most", partial(study_charts.plot_tornado, study)),
        _figures(study, "Every uncertain input", sheet),
    ]


def _facts(pairs: Iterable[tuple[str, str]]) -> Facts:
    return Facts([Fact(label, text) for label, text in pairs])


def _figures(
    study: StudyResult, title: str, sheet: str, on_page: Literal["open", "folded"] = "folded"
) -> Table:
    keys, *given = study.to_rows()
    rows = [[("yes" if v else "no") if isinstance(v, bool) else v for v in row] for row in given]
    known = _COLUMNS | (_BOUNDS if "throughput" in keys else {})

    def column(number: int, key: str) -> tuple[str, Style]:
        is_number = any(isinstance(row[number], int | float) for row in rows)
        heading = key.capitalize() if key.isalpha() else key
        return known.get(key, (heading, AMOUNT if is_number else TEXT))

    return Table(title, sheet, [column(*pair) for pair in enumerate(keys)], rows, on_page)


_KINDS: dict[type, tuple[str, str, Callable[[Any, str], list[Block]]]] = {
    Comparison: ("comparison", "Designs compared", _comparison),
    SweepResult: ("sweep", "Sweep", _sweep),
    SizeResult: ("sizing", "Sizing", _size),
    UpgradeResult: ("upgrade", "Upgrades", _upgrade),
    UncertaintyResult: ("uncertainty", "Uncertainty", _uncertainty),
}
