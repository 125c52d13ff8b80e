"""`sweep`: the throughput over a range of one attribute, or a grid of several."""

import codecs
import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import numpy as np

from netmodel.errors import LayoutError, quoted
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.network.input.source_location import origin_of
from netmodel.network.input.units import Dimension, flow_period
from netmodel.network.input.yearly_flows import hours_worked
from netmodel.network.model import HOURS_A_YEAR
from netmodel.studies.execution.context import Study, StudyOptions
from netmodel.studies.execution.resume import writing
from netmodel.studies.parameter_sweep.interlocked_ends import check_ends
from netmodel.studies.parameter_sweep.result import Axis, Rows, SweepResult, cells_of, header_for
from netmodel.studies.scenarios.steady_faces import steady_faces, steady_warning
from netmodel.studies.scenarios.variables import Numbers, Variable, named_pairs
from netmodel.studies.scenarios.variants import Changes, Scenario, Variants, merged
from netmodel.support.atomic_write import check_outputs, write_atomically

MOST_AXES, MOST_SCENARIOS = 4, 2_000_000
_MOST_IN_WORKBOOK = 200_000
_MOST_EDITS_KEPT = 20_000
_EXAMPLE = "trunk.capacity=800:1600:100"


class _Varied(NamedTuple):
    variable: Variable
    axis: Axis

    def edits(self, value: float) -> list[tuple[int, Changes]]:
        return self.variable.edits(value, self.axis.are_factors)

    @property
    def extremes(self) -> list[list[tuple[int, Changes]]]:
        """The ends, with the value after the least, since 0 is often a case apart."""
        values = sorted(self.axis.values)
        return [self.edits(value) for value in sorted({*values[:2], *values[-1:]})]


def sweep(
    layout: AnyLayout,
    vary: str | Iterable[str] | Mapping[str, Iterable[float | str] | str],
    **options: Unpack[StudyOptions],
) -> SweepResult:
    """The throughput for every combination of the values in `vary`.

    `vary` is `"NAME.ATTRIBUTE=START:STOP:STEP"`, a list of those, or a mapping from
    `NAME.ATTRIBUTE` to its values. A `*` in NAME moves a group together, and values such as `x1.5`
    are factors of the present ones. A scenario that fails gets a row that says why.

    >>> import networkx as nx
    >>> mine = nx.DiGraph([("face", "belt")])
    >>> mine.nodes["face"].update(inflow=600)
    >>> mine.nodes["belt"].update(capacity=500, mtbf=9, mttr=1)
    >>> sweep(mine, "belt.capacity=400:700:100").throughput.round(6).tolist()
    [360.0, 450.0, 540.0, 540.0]
    >>> sweep(mine, {"belt.mttr": ["x1", "x3"], "face.inflow": [300, 400, 500]}).k_n.shape
    (2, 3)
    """
    study = Study("sweep", options)
    layout = as_layout(layout)
    drawn = study.variants(layout)
    varied = _axes(vary, drawn, study, origin_of(layout).locate)
    axes = tuple(along.axis for along in varied)
    count = math.prod(len(axis.values) for axis in axes)
    _refuse_too_many(count, study.output)
    extremes = [along.extremes for along in varied]
    edits = [edit for along in extremes for extreme in along for edit in extreme]
    variants = drawn.cut_for(edits)
    study.warn(
        *variants.warnings_for(edits),
        *steady_warning(steady_faces(edits, drawn)),
        *variants.unmoved([merged(*(along[-1] for along in extremes))]),
    )
    rows = Rows(axes, variants.network.operating_hours)
    with study.started(drawn.fingerprint, axes), _table(study.output) as write:
        shift = study.note_shift(drawn, variants)
        samples = variants.valid(merged(*corner) for corner in itertools.product(*extremes))
        method = study.method(variants, samples, count)
        done = written = 0
        for outcomes in study.run(variants, _scenarios(varied), count, method, "Sweeping"):
            rows.put(done, outcomes)
            done += len(outcomes)
            # An earlier table is worth more than one that holds only failures.
            if write and (written or not all(outcome.error for outcome in outcomes)):
                header = [] if written else [header_for(axes)]
                write([*header, *cells_of(rows[written:done])])
                written = done
        _judge(rows, axes, study)
        check = check_ends(study, variants, varied, rows)
        result = SweepResult(axes, rows.certainty, rows.failed, shift, study.warnings, rows, check)
        return result if write else study.saved(result)


def _axes(
    vary: object, variants: Variants, study: Study, locate: Callable[[str], str]
) -> list[_Varied]:
    pairs = named_pairs(vary, _EXAMPLE)
    if not 1 <= len(pairs) <= MOST_AXES:
        raise LayoutError(f"a sweep varies from 1 to {MOST_AXES} attributes, as in {_EXAMPLE}")
    varied: list[_Varied] = []
    for target, typed in pairs:
        try:
            variable = Variable.named(target, variants, [other for other, _ in pairs])
            typed = list(typed) if isinstance(typed, Iterator) else typed
            values, are_factors = _values(variable, typed)
            if not are_factors:
                values = _over_working_hours(variable, typed, values, variants)
            else:
                variable, warnings = variable.scalable(variants)
                study.warn(*warnings)
            for other, _ in varied:
                if other.subjects & variable.subjects:
                    raise LayoutError(f"{quoted(other.name)} varies the same thing")
        except LayoutError as error:
            raise LayoutError(locate(f"vary {quoted(target)}: {error}")) from None
        present = 1.0 if are_factors else variable.present
        axis = Axis(variable.name, variable.attribute.unit, tuple(values), are_factors, present)
        varied.append(_Varied(variable, axis))
    return varied


def _values(variable: Variable, typed: object) -> Numbers:
    if not isinstance(typed, str):
        return variable.numbers(typed if isinstance(typed, Iterable) else [typed])
    if ";" in typed or ":" not in typed:
        return variable.numbers(typed.split(";" if ";" in typed else ","))
    if typed.count(":") != 2:
        raise LayoutError("the values are START:STOP:STEP, or a list with commas between")
    return variable.stepped(typed, MOST_SCENARIOS)


def _over_working_hours(
    variable: Variable, typed: object, values: list[float], variants: Variants
) -> list[float]:
    """Tonnes a year are shared among the hours that are worked, as they are in a layout."""
    if variable.attribute.dimension is not Dimension.FLOW:
        return values
    hours = {hours_worked(variants.network, i) for i, _ in variable.members}
    if hours == {HOURS_A_YEAR}:
        return values
    if isinstance(typed, str):
        typed = re.split(";" if ";" in typed else ":" if ":" in typed else ",", typed)
    items = typed if isinstance(typed, Iterable) else [typed]
    are_yearly = {flow_period(item, variable.unit) == HOURS_A_YEAR for item in items}
    if True not in are_yearly:
        return values
    if len(are_yearly) > 1 or len(hours) > 1:
        raise LayoutError("tonnes a year need one unit and one set of working hours: give t/h")
    return [value * (HOURS_A_YEAR / min(hours)) for value in values]


def _refuse_too_many(count: int, output: Path | None) -> None:
    if count > MOST_SCENARIOS:
        raise LayoutError(
            f"that is {Decimal(count):.3g} scenarios, and the limit is {MOST_SCENARIOS}: "
            "take larger steps"
        )
    if output and output.suffix.lower() == ".xlsx" and count > _MOST_IN_WORKBOOK:
        raise LayoutError(f"{output}: save more than {_MOST_IN_WORKBOOK} scenarios as .csv")


def _scenarios(varied: list[_Varied]) -> Iterator[Scenario]:
    *outer, last = varied
    # The last axis comes round again and again, so its edits are kept if they are few.
    is_short = outer and len(last.axis.values) * len(last.variable.members) <= _MOST_EDITS_KEPT
    edits = cache(last.edits) if is_short else last.edits
    for values in itertools.product(*(along.axis.values for along in outer)):
        held = [along.edits(value) for along, value in zip(outer, values, strict=True)]
        for value in last.axis.values:
            yield merged(*held, edits(value))


@contextmanager
def _table(path: Path | None) -> Iterator[Callable[[list[list[Any]]], None] | None]:
    """A way to add rows to a text table. A workbook can only be written whole."""
    if path is None or path.suffix.lower() == ".xlsx":
        yield None
        return
    from netmodel.formats.tables import csv_bytes

    separator = "\t" if path.suffix.lower() == ".tsv" else ","
    with ExitStack() as exits:
        stream = None

        def write(rows: list[list[Any]]) -> None:
            nonlocal stream
            unwritten = csv_bytes(rows, separator)
            with writing(path):
                if stream is None:
                    # The first rows replace an earlier table whole or not at all.
                    write_atomically(path, unwritten)
                    stream = exits.enter_context(path.open("ab", buffering=0))
                    return
                unwritten = unwritten.removeprefix(codecs.BOM_UTF8)
                while unwritten:
                    unwritten = unwritten[stream.write(unwritten) :]

        check_outputs([path])
        yield write


def _judge(rows: Rows, axes: tuple[Axis, ...], study: Study) -> None:
    if rows.failed == len(rows):
        raise LayoutError(f"every scenario failed: {rows.errors[0]}")
    if rows.failed:
        study.warn(f"{rows.failed} of {len(rows)} scenarios failed; the first: {rows.errors[0]}")
    grid = rows.numbers[:, 0].reshape(rows.shape)
    for dimension, axis in enumerate(axes):
        spread = np.fmax.reduce(grid, dimension) - np.fmin.reduce(grid, dimension)
        can_tell = (np.isfinite(grid).sum(dimension) > 1).any()
        if can_tell and not (spread > 1e-12 * np.nanmax(grid)).any():
            study.warn(f"{axis.name} makes no difference to the throughput over these values")
