"""Logs that tell when an element ran: a row for each state, for each change, or for each sample."""

import numpy as np

from netmodel.errors import LayoutError, listed, quoted
from netmodel.fitting.reading.contents import MAY_RUN, RUNS, flag_in, is_blank, plain_words
from netmodel.fitting.reading.headings import RUNNING, is_among
from netmodel.fitting.reading.sheet import Sheet
from netmodel.fitting.stoppages.causes import Causes, Kind, Words, label_of, says_down
from netmodel.fitting.stoppages.rows import Times
from netmodel.fitting.time_spans import ROUNDING, Flags, Integers, Spans, merged, rows_by_owner
from netmodel.support.arrays import Floats

# A signal that is silent for this many of its steps has a hole.
_STEPS_IN_A_HOLE = 2.5
_FEWEST_SAMPLES = 10


def in_words(sheet: Sheet, role: str, states: list[str], causes: Causes) -> dict[str, str]:
    """What each value in a column of states means. A signal's 1 and 0 are put into words."""
    meanings = {state: state if state and not is_blank(state) else "" for state in states}
    meanings |= {state: state for state in states if MAY_RUN.fullmatch(plain_words(state))}
    flags = {state: flag for state in states if (flag := flag_in(state)) is not None}
    codes = [state for state in states if state not in flags and state[:1].isdigit()]
    if not flags or codes or any(causes.ruled((state,)) == Kind.RUNNING for state in states):
        return meanings
    heading = sheet.columns.heading(role)
    is_plain = role == "state" and is_among(heading, RUNNING)
    if not is_plain:
        on, off = ("0", "1") if role == "stopped" else ("1", "0")
        where = "in each signal" if role == "signal" else f"under {quoted(heading)}"
        sheet.warn(f"{where}, {on} was taken to mean running. If it is {off}, give --running {off}")
    # In a list of stops, 'status' may only say that the row is closed.
    running = "running" if is_plain else "on"
    words = {
        state: running if flag != (role == "stopped") else "down" for state, flag in flags.items()
    }
    return (
        {state: words.get(state, "no data") for state in states}
        if len(flags) > 1
        else meanings | words
    )


def running_rows(
    sheet: Sheet,
    times: Times,
    owners: Integers,
    codes: Integers,
    texts: list[Words],
    kinds: Integers,
    causes: Causes,
    *,
    has_state: bool,
    has_ends: bool,
) -> tuple[Flags, bool]:
    """The rows that say that an element ran, and whether they are all of its running time.

    A word such as 'operating' may also name a kind of delay. It is taken for running only in a log
    whose rows follow on from one another.
    """

    def telling(text: Words) -> list[str]:
        if causes.ruled(text) is not None:
            return []
        if has_state and text[0]:
            return [plain_words(text[0])]
        # Beside 'down', 'running' tells what the element was doing when it failed.
        return [] if says_down(text) else list(map(plain_words, text))

    words = list(map(telling, texts))
    is_named = kinds == Kind.RUNNING
    is_sure = is_named | np.array([any(map(RUNS.fullmatch, each)) for each in words])[codes]
    is_likely = is_sure | np.array([any(map(MAY_RUN.fullmatch, each)) for each in words])[codes]
    rows = np.flatnonzero(sheet.row_account.kept & (owners >= 0))
    if not has_ends:
        if not is_likely.any():
            raise LayoutError(
                "the rows have no end, and none says that an element is running. Name the end "
                "with --column end=HEADING, or the running state with --running. The rows say "
                f"{listed(label_of(text) for text in texts)}"
            )
        return is_likely, True
    if not is_likely.any():
        return is_likely, False
    if not times.has_clock:
        return is_sure, True
    lengths = np.nan_to_num(times.ends - times.starts, posinf=0)[rows]
    if _follow_on(times, owners, rows) and (
        is_sure.any() or _is_most(lengths, is_likely[rows], 0.2)
    ):
        guessed = [label_of(texts[code]) for code in np.unique(codes[is_likely & ~is_sure])]
        if guessed and not has_state:
            sheet.warn(f"taken to mean running: {listed(guessed)}. --failure says otherwise")
        return is_likely, True
    if is_named.any() or _is_most(lengths, is_sure[rows], 0.5):
        return is_sure, True
    if is_sure.any():
        sheet.warn(
            "a few rows say running. They were left out, and the time between stops was taken "
            "as running time. If they are all of it, name them with --running"
        )
    return is_sure, False


def _is_most(lengths: Floats, chosen: Flags, share: float) -> bool:
    return bool(lengths[chosen].sum() > share * lengths.sum())


def _follow_on(times: Times, owners: Integers, rows: Integers) -> bool:
    rows = rows[np.lexsort((times.starts[rows], owners[rows]))]
    is_pair = owners[rows[1:]] == owners[rows[:-1]]
    gaps = (times.starts[rows[1:]] - times.ends[rows[:-1]])[is_pair]
    return bool(2 * (gaps <= ROUNDING).sum() >= max(len(gaps), 1))


def with_ends(
    sheet: Sheet, times: Times, owners: Integers, codes: Integers, kinds: Integers
) -> tuple[Times, list[int]]:
    """Each state lasts until the element's next row. Rows that repeat it go to the ledger.

    Also returns the elements whose first row is a stop, and which therefore ran until then.
    """
    row_account, starts = sheet.row_account, times.starts
    ends, is_unseen = times.ends.copy(), times.is_unseen.copy()
    rows = np.flatnonzero(row_account.kept)
    if not len(rows):
        return times, []
    since = starts[rows].min() if sheet.since is None else sheet.since
    # Of two rows with one time, the newer holds; some logs have it on top.
    rows = rows[:: -1 if starts[rows[0]] > starts[rows[-1]] else 1]
    rows = rows[np.argsort(starts[rows], kind="stable")]
    lowest = int(owners.min())
    repeats, ran_before, steps = [], [], []
    for places in rows_by_owner(owners[rows] - lowest, int(owners.max()) - lowest + 1):
        if not len(picked := rows[places]):
            continue
        gaps = np.diff(starts[picked], append=np.inf)
        is_same = np.r_[False, codes[picked[1:]] == codes[picked[:-1]]]
        step = _sampling_step(gaps[:-1], is_same)
        is_hole = gaps > _STEPS_IN_A_HOLE * step
        reach = np.where(is_hole, starts[picked] + step, np.r_[starts[picked[1:]], np.inf])
        is_first = np.r_[True, is_hole[:-1]]
        if np.isfinite(step):
            steps.append(step)
        elif starts[picked[0]] > since and kinds[picked[0]] < Kind.RUNNING:
            ran_before.append(int(owners[picked[0]]))
            is_first[0] = False
        is_unseen[picked] = is_first
        is_repeat = is_same & ~is_first
        ends[picked[~is_repeat]] = reach[np.r_[~is_repeat[1:], True]]
        repeats.append(picked[is_repeat])
    row_account.leave_out(np.concatenate(repeats), "repeats the state before it")
    if steps:
        sheet.warn(
            f"the states are sampled every {60 * max(steps):.3g} min, so shorter stops may be "
            "missed. That leaves gamma right, and lambda and mu too low"
        )
    return times._replace(ends=ends, is_unseen=is_unseen), ran_before


def _sampling_step(gaps: Floats, is_same: Flags) -> float:
    """Infinity, unless the rows come at a steady pace whether or not the state has changed."""
    gaps = gaps[gaps > 0]
    if len(gaps) < _FEWEST_SAMPLES or is_same.mean() < 0.3:
        return np.inf
    step = float(np.median(gaps))
    return step if (np.abs(gaps - step) < 0.2 * step).mean() > 0.7 else np.inf


def coverage(
    times: Times, owners: Integers, kinds: Integers, kept: Flags, ran_before: list[int]
) -> dict[int, Spans]:
    """For each element with running rows, the time of which its rows tell."""
    rows = np.flatnonzero(kept & (owners >= 0) & (kinds != Kind.NO_DATA))
    covered = {}
    for i, places in enumerate(rows_by_owner(owners[rows], int(owners.max()) + 1)):
        picked = rows[places]
        if (kinds[picked] == Kind.RUNNING).any():
            starts = times.starts[picked]
            if i in ran_before:
                starts[starts.argmin()] = -np.inf
            covered[i] = merged(starts, times.ends[picked])
    return covered
