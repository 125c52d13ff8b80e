"""A log of any shape, as rows that each have an element, a kind, a start and an end."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from netmodel.errors import LayoutError, quoted
from netmodel.fitting.reading.columns import coded
from netmodel.fitting.reading.contents import MAY_RUN, RUNS, Holds, flag_in, holds, plain_words
from netmodel.fitting.reading.name_matching import WHOLE_MINE, look
from netmodel.fitting.reading.sheet import Period, Sheet
from netmodel.fitting.stoppages import states
from netmodel.fitting.stoppages.causes import Causes, Kind, Words, name_of
from netmodel.fitting.stoppages.rows import Times, has_ends, read_times
from netmodel.fitting.time_spans import Flags, Integers, Spans
from netmodel.network.model import Network


class Log(NamedTuple):
    times: Times
    owners: Integers
    kinds: Integers
    # Each row's cause is `causes[code]`.
    codes: Integers
    causes: list[Words]
    period: Period
    # For each element whose running is logged, the time of which its rows tell.
    covered: dict[int, Spans]
    # Elements whose rows were mostly faulty.
    odd: list[int]


def read_log(sheet: Sheet, network: Network | None, causes: Causes) -> Log:
    row_account, columns = sheet.row_account, sheet.columns
    times = read_times(sheet)
    if signals := columns.places("signal"):
        row_account.repeat(len(signals))
        times = Times(*(np.tile(column, len(signals)) for column in times[:-1]))  # type: ignore[arg-type]
    # Rows of elements that the layout lacks still show how long the log was kept.
    is_timed = row_account.kept.copy()
    owners = _owners(sheet, network)
    codes, texts, has_state = _words(sheet, causes)
    kinds = causes.kinds(codes, texts, owners, sheet.element_names)
    row_account.leave_out(kinds == Kind.IGNORE, "named by --ignore")
    is_running, is_all_running = states.running_rows(
        sheet, times, owners, codes, texts, kinds, causes,
        has_state=has_state, has_ends=has_ends(columns),
    )  # fmt: skip
    kinds[is_running] = Kind.RUNNING
    ran_before: list[int] = []
    if not has_ends(columns):
        times, ran_before = states.with_ends(sheet, times, owners, codes, kinds)
    _sort_whole_mine_rows(sheet, owners, kinds, codes, texts)
    if network and network.targets:
        _give_to_causes(network, owners, kinds, codes, texts)
    _leave_out_the_unusable(sheet, times, owners, kinds)
    odd = row_account.settle_faults(sheet.warn, owners, sheet.element_names.names)
    if not row_account.kept.any():
        raise sheet.nothing_left()
    if not (row_account.kept & (owners >= 0)).any():
        raise LayoutError("no row names an element")
    covered = {}
    if is_all_running and times.has_clock:
        covered = states.coverage(times, owners, kinds, row_account.kept, ran_before)
    return Log(times, owners, kinds, codes, texts, _period(sheet, times, is_timed), covered, odd)


def _owners(sheet: Sheet, network: Network | None) -> Integers:
    columns = sheet.columns
    if signals := columns.places("signal"):
        codes = np.repeat(np.arange(len(signals)), len(sheet.table.rows))
        return sheet.owners_of(codes, [sheet.table.header[i] for i in signals])
    if "element" in columns or sheet.element:
        return sheet.owners(sheet.element or "")
    name = Path(sheet.table.file).stem
    if network and sheet.element_names.find(name) < 0:
        raise LayoutError(
            "no column names the elements. Give it with --column element=HEADING, or name the "
            "one machine with --element"
        )
    sheet.warn(
        f"no column names the elements, so all rows were taken to be of one machine, "
        f"{quoted(name)}. --element names it, and --column element=HEADING names a column"
    )
    return sheet.owners(name)


def _words(sheet: Sheet, causes: Causes) -> tuple[Integers, list[Words], bool]:
    """Each row's words on its cause, and whether the first of them is its state."""
    columns = sheet.columns
    role = next((role for role in ("signal", "state", "stopped") if role in columns), "")
    parts = [columns.texts([i, *columns.places("cause")]) for i in columns.places(role)]
    texts = [text for _, distinct in parts for text in distinct]
    values = list(dict.fromkeys(text[0] for text in texts))
    if role and has_ends(columns) and "cause" in columns and not _are_states(sheet, values, causes):
        sheet.warn(
            f"{quoted(columns.heading(role))} holds no states of a machine, and was not read"
        )
        role = ""
    if not role:
        codes, texts = columns.texts(columns.places("cause"))
        causes.warn_of_idle_rules(texts, sheet.warn)
        return codes, texts, False
    causes.warn_of_idle_rules(texts, sheet.warn)
    meanings = states.in_words(sheet, role, values, causes)
    blank = "" if has_ends(columns) else "no data"
    # A rule may name a signal's own value, as in `--ignore 2`.
    again, distinct = coded(
        [
            (state, *rest)
            if causes.ruled((state,)) is not None
            else (meanings[state] or blank * (not any(rest)), *rest)
            for state, *rest in texts
        ]
    )
    offsets = np.cumsum([0, *(len(each) for _, each in parts)])
    codes = np.concatenate(
        [each + offset for (each, _), offset in zip(parts, offsets, strict=False)]
    )
    return again[codes], distinct, True


def _are_states(sheet: Sheet, values: list[str], causes: Causes) -> bool:
    """As against a job's 'open' and 'closed'."""
    nobody = np.full(len(values), WHOLE_MINE)
    kinds = causes.kinds(
        np.arange(len(values)), [(v,) for v in values], nobody, sheet.element_names
    )
    words = list(map(plain_words, values))
    return bool(
        (kinds != Kind.FAILURE).any()
        or any(RUNS.fullmatch(word) or MAY_RUN.fullmatch(word) for word in words)
        or (holds(values) == Holds.FLAGS and len(set(map(flag_in, values))) > 1)
    )


def _sort_whole_mine_rows(
    sheet: Sheet, owners: Integers, kinds: Integers, codes: Integers, texts: list[Words]
) -> None:
    """When the whole mine stood, that was planned unless the row gives another cause.

    Where `operating_hours` allow for idle time, so is any cause that is not plainly from outside.
    """
    is_whole = (owners == WHOLE_MINE) & (kinds <= Kind.KNOCK_ON) & (kinds != Kind.PLANNED)
    if is_whole.any():
        has_cause = np.array([bool(name_of(text)) for text in texts])[codes[is_whole]]
        kinds[is_whole] = np.where(
            has_cause & (sheet.working_share == 1), Kind.OUTSIDE, Kind.PLANNED
        )


def cause_name(text: str, element: str) -> str:
    """The name in a fitted layout of one element's cause."""
    return f"{text} ({element})"


def _give_to_causes(
    network: Network, owners: Integers, kinds: Integers, codes: Integers, texts: list[Words]
) -> None:
    """A row that names one of the layout's causes, on an element that it stops, is its row."""
    elements = network.elements
    causes = {
        look(elements[i].name): (i, {*targets, WHOLE_MINE})
        for i, targets in enumerate(network.targets, network.carrier_count)
    }
    rows = np.flatnonzero((kinds <= Kind.OUTSIDE) & (kinds != Kind.PLANNED))
    which, pairs = coded(list(zip(owners[rows].tolist(), codes[rows].tolist(), strict=True)))

    def found(owner: int, names: list[str]) -> int:
        known = (causes[key] for name in names if (key := look(name)) in causes)
        return next((i for i, targets in known if owner in targets), -1)

    by_text = np.array(
        [found(i, [*texts[code], name_of(texts[code])]) for i, code in pairs], np.intp
    )
    by_both = np.array(
        [
            found(i, [cause_name(name_of(texts[code]), elements[i].name)] if i >= 0 else [])
            for i, code in pairs
        ],
        np.intp,
    )
    # Delays from outside are fitted anew, and replace the causes of their names.
    is_fault = kinds[rows] < Kind.PLANNED
    is_delay = (kinds[rows] == Kind.OUTSIDE) & (owners[rows] == WHOLE_MINE)
    new = np.where(
        (by_text[which] >= 0) & ~is_delay, by_text[which], np.where(is_fault, by_both[which], -1)
    )
    moved = rows[new >= 0]
    owners[moved] = new[new >= 0]
    kinds[moved] = np.where(kinds[moved] == Kind.WAITING, Kind.WAITING, Kind.FAILURE)


def _leave_out_the_unusable(sheet: Sheet, times: Times, owners: Integers, kinds: Integers) -> None:
    """Repeats, stops of no length, and stops that nobody closed."""
    row_account, starts, ends = sheet.row_account, times.starts, times.ends
    rows = np.flatnonzero(row_account.kept)
    if times.has_clock:
        keys = np.stack([kinds, ends, starts, owners])[:, rows]
        order = np.lexsort(keys)
        is_repeat = (keys[:, order[1:]] == keys[:, order[:-1]]).all(axis=0)
        row_account.leave_out(rows[order[1:][is_repeat]], "repeats another row")
    is_counted = "stops" in sheet.columns and not times.has_clock
    row_account.leave_out((ends == starts) & ~(is_counted & (times.counts > 0)), "has no length")
    # A planned stop may begin while a repair goes on, so each kind is judged by its own rows.
    slots = len(Kind) * (owners - WHOLE_MINE) + np.where(kinds < Kind.PLANNED, 0, kinds)
    latest = np.full(slots.max() + 1, -np.inf)
    closed = rows[np.isfinite(ends[rows])]
    np.maximum.at(latest, slots[closed], starts[closed])
    is_unclosed = np.isinf(ends) & (latest[slots] >= starts) & has_ends(sheet.columns)
    row_account.fault(is_unclosed, "it has no end, but a later stop has", "start")


def _period(sheet: Sheet, times: Times, is_timed: Flags) -> Period:
    ends = times.ends
    if times.windows is not None:
        ends = np.maximum(ends, times.starts + times.windows)
    period = sheet.period(np.r_[times.starts[is_timed], ends[is_timed]])
    kept = sheet.row_account.kept
    is_within = (times.starts >= period.since) & (times.starts <= period.until)
    if not (is_within & kept).any():
        raise LayoutError("every stop begins outside the period: check --since and --until")
    return period
