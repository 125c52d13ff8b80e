"""A histogram of the tonnes delivered in each shift, day, month and year."""

import math
from typing import Any

from llvmlite import ir
from numba.extending import intrinsic

from netmodel.network.roster import WEEK
from netmodel.simulation.kernel.jit import compiled, greatest, inlined, int64, least, uint32, uint64
from netmodel.simulation.kernel.state import LOOK_AHEAD, TONNAGE_BINS, Output, Row
from netmodel.support.arrays import RecordArray

# Hours by which a period may overlap a window through rounding alone.
_MARGIN = 1e-4
# The share of a period by which rounding may put its end after the run's.
_ROUNDING = 1e-9
# More like periods than this are quicker to count together.
_FEW = 3
_ONE = uint64(1)


@inlined
def start_periods(date: float, periods: RecordArray) -> None:
    """The run's hour 0 is the calendar's `date`."""
    for p in range(len(periods)):
        period = periods[p]
        period.date = date
        period.origin = (period.offset - date) % period.length * period.on_calendar
        # A period already under way is number -1, and is not counted.
        period.count = -1 if period.origin > 0 else 0
        period.tonnes_before = 0.0


@inlined
def note_span(run: Row, out: Output, since: float, tonnes: float, rate: float) -> None:
    """From the hour `since`, with `tonnes` delivered by then, the flow was `rate` until now."""
    row = uint64(run.spans)
    out.span_starts[row], out.spans[row].tonnes, out.spans[row].rate = since, tonnes, rate
    run.spans = row + 1


@compiled
def close_periods(run: Row, out: Output) -> None:
    """Count the periods that ended in the spans noted. Many at once take less time each."""
    noted, run.spans = run.spans, 0
    for k in range(LOOK_AHEAD):
        out.span_starts[uint32(noted + k)] = math.inf
    for p in range(len(out.periods)):
        _close(run, out.periods[p], out.tonnage[p : p + 1], out)


@inlined
def _close(run: Row, period: Row, bins: RecordArray, out: Output) -> None:
    length, origin, now, tally = period.length, period.origin, run.now, run.tally
    count, before, scale = period.count, period.tonnes_before, period.bins_per_tonne
    last_end = now + _ROUNDING * length * (now >= run.hours)
    all_count = not (len(out.windows) and period.on_calendar)
    total = squares = 0.0
    row = uint64(0)
    while True:
        end = origin + (count + 1) * length
        if end > last_end:
            break
        row = _span_at(out.span_starts, row, end)
        span, start = out.spans[row], out.span_starts[row]
        tonnes = span.tonnes + span.rate * (end - start)
        if count >= 0 and (all_count or _is_rostered(period, end, out.windows)):
            amount = tonnes - before
            _tally(bins, amount, scale, tally)
            total, squares = total + amount, squares + amount * amount
        count, before = count + 1, tonnes
        rest = least(out.span_starts[row + _ONE], now) - end
        if all_count and rest > _FEW * length:
            # The periods that lie wholly within the span all deliver the same.
            alike, amount = int64(rest / length), span.rate * length
            _tally(bins, amount, scale, alike * tally)
            total, squares = total + alike * amount, squares + alike * amount * amount
            count += alike
            before = span.tonnes + span.rate * (origin + count * length - start)
    period.count, period.tonnes_before = count, before
    period.squares += squares
    period.tallied_tonnes += tally * total


@inlined
def _tally(bins: RecordArray, tonnes: float, bins_per_tonne: float, times: int) -> None:
    """`bins` has one row, or none for a period that has no histogram."""
    if len(bins):
        slot = bins[0, uint32(least(tonnes * bins_per_tonne + 0.5, float(TONNAGE_BINS)))]
        slot.count += times
        slot.largest = greatest(slot.largest, tonnes)


@inlined
def _span_at(starts: RecordArray, row: int, hour: float) -> Any:
    """The last span that began before `hour`, which is no earlier than `row`."""
    while True:
        passed = _count_below(starts, row + _ONE, hour)
        row += passed
        if passed < LOOK_AHEAD:
            return row


@intrinsic  # type: ignore[untyped-decorator]
def _count_below(typing: Any, values: Any, first: Any, limit: Any) -> Any:
    """How many of `LOOK_AHEAD` values from `first` are below `limit`, in one vector comparison."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, index, bound = arguments
        vector = ir.VectorType(ir.DoubleType(), LOOK_AHEAD)
        data = context.make_array(values)(context, builder, array).data
        window = builder.bitcast(builder.gep(data, [index]), vector.as_pointer())
        bounds = vector(None)
        for lane in range(LOOK_AHEAD):
            bounds = builder.insert_element(bounds, bound, index.type(lane))
        below = builder.fcmp_ordered("<", builder.load(window, align=8), bounds)
        flags = builder.bitcast(below, ir.IntType(LOOK_AHEAD))
        return builder.ctpop(builder.zext(flags, index.type))

    return first(values, first, limit), build


@inlined
def _is_rostered(period: Row, ends_at: float, windows: RecordArray) -> Any:
    """Whether some face was to work in the shift or day that ends then."""
    start = (period.date + ends_at - period.length) % WEEK + _MARGIN
    end = start + period.length - 2 * _MARGIN
    found = False
    for w in range(len(windows)):
        found |= (windows[w].start < end) & (start < windows[w].end)
    return found
