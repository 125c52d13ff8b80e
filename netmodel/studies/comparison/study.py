"""`compare`: designs side by side."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import networkx as nx

from netmodel.errors import LayoutError, Notice, listed, quoted
from netmodel.formats.pydot_graphs import AnyLayout, as_layout, is_pydot_graph
from netmodel.network.input.source_location import Layout, origin_of
from netmodel.results import Certainty
from netmodel.studies.comparison.align_lines import cut_alike
from netmodel.studies.comparison.differences import Difference, differences
from netmodel.studies.execution.context import Study, StudyOptions, required
from netmodel.studies.execution.interlocked_check import Finalist, InterlockedCheck, cross_check
from netmodel.studies.execution.task import Task
from netmodel.studies.scenarios.outcomes import (
    PERFORMANCE_COLUMNS,
    Gain,
    Performance,
    StudyResult,
    figures,
    gain,
    performance_cells,
    weakest,
)
from netmodel.studies.scenarios.steady_faces import steady_faces, steady_warning
from netmodel.studies.scenarios.variants import Variants
from netmodel.support.result_tables import TableRows

# A shift below this share of the inflow is rounding.
_NOTHING = 1e-11
_MOST_FINALISTS = 6


@dataclass(frozen=True)
class Design(Performance):
    """One design, with its lines cut wherever another design cuts them."""

    name: str
    inflow: float
    # Against the first design.
    gain: Gain
    differences: tuple[Difference, ...]
    # The t/h by which cutting its lines moved it from what it gives alone. No gain includes it.
    shift: float


@dataclass(frozen=True)
class Comparison(StudyResult):
    """Designs in the order given. The first is the baseline."""

    designs: tuple[Design, ...]
    certainty: Certainty
    warnings: tuple[Notice, ...]
    # Where designs differ in a crossover, bypass or bunker, and `failures` is not set.
    interlocked: InterlockedCheck | None = None

    def _table(self, name: str) -> TableRows:
        return _rows(self.designs)


def _rows(designs: Iterable[Design]) -> TableRows:
    gains = ("gain", "gain_low", "gain_high", "annual_gain", "gain_certainty", "shift")
    rows: TableRows = [["design", *PERFORMANCE_COLUMNS, *gains]]
    for design in designs:
        won = design.gain
        cells = won.throughput, *won.bounds, won.annual_tonnes, won.certainty, design.shift
        rows.append([design.name, *performance_cells(design), *cells])
    return rows


def compare(
    designs: Mapping[str, AnyLayout] | Iterable[AnyLayout], **options: Unpack[StudyOptions]
) -> Comparison:
    """Each design's throughput, its gain over the first, and what differs between them.

    Elements are matched by name. Simulated designs use common random numbers, so a gain's interval
    is narrower than either design's own.

    >>> import networkx as nx
    >>> now = nx.DiGraph([("face", "belt")])
    >>> now.nodes["face"].update(inflow=600)
    >>> now.nodes["belt"].update(mtbf=10, mttr=2)
    >>> quicker = now.copy()
    >>> quicker.nodes["belt"].update(mttr=0.5)
    >>> result = compare({"now": now, "quicker repairs": quicker})
    >>> round(result.designs[1].gain.throughput, 2), result.certainty
    (71.43, 'exact')
    """
    study = Study("compare", options)
    layouts = _named(designs)
    drawn = {name: study.variants(layout, name) for name, layout in layouts.items()}
    every_lines = cut_alike([variants.network for variants in drawn.values()])
    cut = {
        name: variants.with_lines(lines) if variants.network.failures == "line" else variants
        for (name, variants), lines in zip(drawn.items(), every_lines, strict=True)
    }
    with study.started([(name, variants.fingerprint) for name, variants in drawn.items()]):
        rows: list[Design] = []
        study.rows_so_far = lambda: _rows(rows)
        # The list grows a design at a time.
        rows += _designs(study, drawn, cut)
        if same := [design.name for design in rows[1:] if not design.differences]:
            study.warn(f"no different from {quoted(rows[0].name)}: {listed(same)}")
        steady = (face for design in rows for face in _steady_behind(design, drawn[design.name]))
        study.warn(*steady_warning([*dict.fromkeys(steady)]))
        certainty = weakest(*(design.certainty for design in rows))
        interlocked = _cross_check(study, cut, rows)
        return study.saved(Comparison(tuple(rows), certainty, study.warnings, interlocked))


def _cross_check(
    study: Study, cut: dict[str, Variants], designs: list[Design]
) -> InterlockedCheck | None:
    baseline, *others = (Finalist(d.name, cut[d.name], {}, d.throughput) for d in designs)
    leaders = sorted(others, key=lambda other: -other.throughput)[:_MOST_FINALISTS]
    finalists = [baseline, *(other for other in others if other in leaders)]
    best = max(range(len(finalists)), key=lambda number: finalists[number].throughput)
    return cross_check(study, finalists, best)


def _steady_behind(design: Design, variants: Variants) -> list[str]:
    index, edits = variants.network.index, []
    for change in design.differences:
        if change.change == "added" and variants.network.elements[index[change.name]].stores:
            edits.append((index[change.name], (("storage", change.after),)))
        elif change.change == "changed" and change.name:
            edits.append((index[change.name], ((change.attribute, change.after),)))
    return steady_faces(edits, variants)


def _named(designs: Mapping[str, AnyLayout] | Iterable[AnyLayout]) -> dict[str, Layout]:
    if isinstance(designs, Mapping):
        named = {str(name): as_layout(layout) for name, layout in designs.items()}
    else:
        is_single = isinstance(designs, nx.Graph) or is_pydot_graph(designs)
        given: Any = [designs] if is_single else designs
        layouts = list(map(as_layout, given))
        files = [
            origin_of(layout).file if isinstance(layout, nx.DiGraph) else "" for layout in layouts
        ]
        named = dict(zip(names_for(files), layouts, strict=True))
    if len(named) < 2:
        raise LayoutError("a comparison needs two designs or more")
    return named


def names_for(files: list[str]) -> list[str]:
    """The shortest names that tell the designs apart."""
    for names in ([Path(file).stem for file in files], [Path(file).name for file in files], files):
        if all(names) and len(set(names)) == len(names):
            return names
    return [f"design {number}" for number in range(1, len(files) + 1)]


def _designs(
    study: Study, drawn: dict[str, Variants], cut: dict[str, Variants]
) -> Iterator[Design]:
    """Each design as soon as it is solved: cut alike, and as drawn if that differs."""
    forms = {name: list(dict.fromkeys((cut[name], drawn[name]))) for name in drawn}
    every = [form for variants in forms.values() for form in variants]
    method = study.shared_runs([form.network for form in every], len(every))
    tasks = [Task(form, [{}], method) for form in every]
    solved = study.run_tasks(tasks, len(tasks), "Comparing designs")
    first, baseline = next(iter(cut.values())), None
    for name, variants in cut.items():
        what, hours = "" if variants.network.file else name, variants.network.operating_hours
        outcomes = [required(next(solved)[0], what) for _ in forms[name]]
        outcome, shift = outcomes[0], outcomes[0].throughput - outcomes[-1].throughput
        if baseline is None:
            baseline, won = outcome, Gain(0.0, 0.0, "exact", (0.0, 0.0))
        else:
            won = gain(baseline, outcome, first.network.operating_hours, hours)
        yield Design(
            *figures(outcome, hours),
            name=name,
            inflow=outcome.inflow,
            gain=won,
            differences=differences(first, variants),
            shift=shift if abs(shift) > _NOTHING * outcome.inflow else 0.0,
        )
