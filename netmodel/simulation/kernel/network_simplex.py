"""The flow rule on any layout: the best circulation, by the dual network simplex method.

An event changes only bounds, so the last spanning tree is a few pivots from the next. A cycle's
value is its `gain`, which holds the linear aims. On a tie it is judged by the direction of its
arc of greatest `weight`. No two arcs weigh the same, so there is one optimum and no cycling.
"""

from typing import Any

from netmodel.simulation.kernel.jit import compiled, greatest, inlined, int64, least, uint32
from netmodel.simulation.kernel.state import Row
from netmodel.support.arrays import RecordArray


@compiled
def optimise(
    arcs: RecordArray, points: RecordArray, order: RecordArray, scratch: RecordArray
) -> None:
    """Set each arc's `flow`. `order` lists the points, each after its parent.

    Every point balances throughout. The `strained` arcs are those of the tree that may be out of
    their bounds.
    """
    real = arcs[: len(arcs) - len(points) + 1]
    strained, work = scratch[: len(arcs)], scratch[len(arcs) :]
    count = _take_in_bounds(arcs, len(real), points, strained)
    while True:
        count = _keep_strained(arcs, strained, count)
        if not count:
            return
        leaving = arcs[strained[0]]
        cut = leaving.tail if points[leaving.tail].parent == leaving.head else leaving.head
        leaving.at_high = leaving.flow > leaving.high
        needed = _strain(leaving)
        for k in range(1, len(order)):
            point = points[order[k]]
            point.inside = (order[k] == cut) | points[point.parent].inside
        helpers = _list_helpers(real, points, work, (leaving.tail == cut) == leaving.at_high)
        # The best arcs take what is needed in turn. Only the last enters the tree.
        while True:
            entering = _take_best(real, points, work[:helpers])
            helpers -= 1
            arc = arcs[entering]
            amount = least(needed, arc.high - arc.low)
            count = _send(arcs, points, arc, -amount if arc.at_high else amount, strained, count)
            needed -= amount
            if not needed:
                break
            arc.at_high = not arc.at_high
        leaving.basic, arc.basic = False, True
        _rehang(arcs, points, order, work, cut, entering)


@inlined
def _take_in_bounds(
    arcs: RecordArray, real: int, points: RecordArray, strained: RecordArray
) -> Any:
    """Put each arc outside the tree at the bound that it is drawn to. Counts `strained`."""
    count = int64(0)
    for a in range(real):
        arc = arcs[a]
        if arc.low == arc.high:
            # Pivots ignore it, so it will have to be priced again.
            arc.stale = True
        elif arc.stale:
            arc.stale = False
            gain = reduced_gain(arc, points)
            path = _heaviest(points, arc.head, arc.tail)
            arc.at_high = (gain if gain else _heavier(arc.weight, path)) > 0
        low, high = arc.low, arc.high
        change = (high if arc.at_high else low) - arc.flow
        if ((change != 0) & (not arc.basic)) | (arc.flow < low) | (arc.flow > high):
            if arc.basic:
                count = _note_strain(arcs, a, strained, count)
            else:
                count = _send(arcs, points, arc, change, strained, count)
    return count


@compiled
def _send(
    arcs: RecordArray, points: RecordArray, arc: Row, amount: int, strained: RecordArray, count: int
) -> Any:
    """Add to the flow of an arc outside the tree, and bring it back through the tree."""
    arc.flow += amount
    start, end = arc.head, arc.tail
    while start != end:
        climbs = points[start].depth > points[end].depth
        point = points[start if climbs else end]
        arcs[point.arc].flow += amount if climbs == (point.weight > 0) else -amount
        count = _note_strain(arcs, point.arc, strained, count)
        above = point.parent
        start = above if climbs else start
        end = end if climbs else above
    return count


@inlined
def _strain(arc: Row) -> Any:
    return greatest(arc.flow - arc.high, arc.low - arc.flow)


@inlined
def _note_strain(arcs: RecordArray, a: int, strained: RecordArray, count: int) -> Any:
    is_new = (_strain(arcs[a]) > 0) & (not arcs[a].listed)
    arcs[a].listed |= is_new
    strained[uint32(count)] = a
    return count + is_new


@inlined
def _keep_strained(arcs: RecordArray, strained: RecordArray, count: int) -> Any:
    """Keep the arcs that are still out of bounds, with the worst first, and count them."""
    kept = worst = most = int64(0)
    for k in range(count):
        arc = arcs[strained[k]]
        strain = _strain(arc)
        worst, most = kept if strain > most else worst, greatest(strain, most)
        strained[uint32(kept)], arc.listed = strained[k], strain > 0
        kept += strain > 0
    strained[0], strained[uint32(worst)] = strained[uint32(worst)], strained[0]
    return kept


@inlined
def _list_helpers(arcs: RecordArray, points: RecordArray, helpers: RecordArray, out: bool) -> Any:
    """List the arcs that could pass more out of the inside points, or else into them."""
    count = int64(0)
    for a in range(len(arcs)):
        arc = arcs[a]
        is_tail_inside = points[arc.tail].inside
        if is_tail_inside != points[arc.head].inside:
            helps = (is_tail_inside != arc.at_high) == out
            helpers[uint32(count)] = a
            count += helps & (not arc.basic) & (not arc.stale)
    return count


@inlined
def _take_best(arcs: RecordArray, points: RecordArray, helpers: RecordArray) -> Any:
    """Returns the best of the arcs, and puts the last in its place."""
    best = 0
    for k in range(1, len(helpers)):
        if _is_better(arcs[helpers[k]], arcs[helpers[best]], points):
            best = k
    taken, helpers[best] = helpers[best], helpers[-1]
    return int64(taken)


@inlined
def reduced_gain(arc: Row, points: RecordArray) -> Any:
    return arc.gain + points[arc.tail].potential - points[arc.head].potential


@inlined
def _as_used(arc: Row) -> tuple[int, int, int]:
    """The sign, start and end of the only change that the arc's bound allows."""
    return (-1, arc.head, arc.tail) if arc.at_high else (1, arc.tail, arc.head)


@inlined
def _is_better(arc: Row, rival: Row, points: RecordArray) -> Any:
    sign, start, end = _as_used(arc)
    rival_sign, rival_start, rival_end = _as_used(rival)
    lead = sign * reduced_gain(arc, points) - rival_sign * reduced_gain(rival, points)
    if not lead:
        paths = _heavier(_heaviest(points, end, rival_end), _heaviest(points, rival_start, start))
        lead = _heavier(_heavier(sign * arc.weight, -rival_sign * rival.weight), paths)
    return lead > 0


@inlined
def _heavier(first: int, second: int) -> int:
    return first if abs(first) > abs(second) else second


@inlined
def _heaviest(points: RecordArray, start: int, end: int) -> int:
    """The greatest weight on the tree's path, negative if that arc is walked backwards."""
    heaviest = 0
    while start != end:
        # The deeper end climbs. A select avoids a branch that would often be mispredicted.
        first, second = points[start], points[end]
        climbs = first.depth > second.depth
        forward, backward, above_start, above_end = (
            first.weight,
            -second.weight,
            first.parent,
            second.parent,
        )
        heaviest = _heavier(heaviest, forward if climbs else backward)
        start = above_start if climbs else start
        end = end if climbs else above_end
    return heaviest


@inlined
def _rehang(
    arcs: RecordArray,
    points: RecordArray,
    order: RecordArray,
    scratch: RecordArray,
    cut: int,
    entering: int,
) -> None:
    """Hang the inside points, which hung from `cut`, by the entering arc."""
    arc = arcs[entering]
    child, parent = (arc.tail, arc.head) if points[arc.tail].inside else (arc.head, arc.tail)
    moved = 0
    while parent != cut:
        point = points[child]
        scratch[moved] = child
        moved += 1
        point.arc, entering = entering, point.arc
        point.parent, parent, child = parent, child, point.parent
        point.turned = True
    kept = 0
    for k in range(len(order)):
        i = order[k]
        if not points[i].inside:
            order[kept] = i
            kept += 1
        elif not points[i].turned:
            scratch[moved] = i
            moved += 1
    for k in range(moved):
        order[kept + k] = scratch[k]
        point = points[scratch[k]]
        arc, above = arcs[point.arc], points[point.parent]
        sign = 1 if arc.head == point.parent else -1
        point.turned = False
        point.weight = sign * arc.weight
        point.potential = above.potential - sign * arc.gain
        point.depth = above.depth + 1
