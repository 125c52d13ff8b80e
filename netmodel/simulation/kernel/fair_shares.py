"""Fair shares on a mesh: the evenest of the flows that the linear objective leaves open.

For the faces, then the bunkers, then the branches, the greatest flow over weight is made as small
as it can be, then the next greatest, and so on. Each such level is a parametric maximum flow,
found by Newton's method on its minimum cut. Only arcs that lie on a cycle of the residual graph
can move, and they fall into small blocks that are solved apart.
"""

import math
from typing import Any

from netmodel.simulation.kernel.jit import compiled, inlined, int64, least, uint32
from netmodel.simulation.kernel.state import BRANCH_TURN, DUST, Row
from netmodel.support.arrays import RecordArray

_NONE = -1
_NO_TURN = BRANCH_TURN + 1


@compiled
def even_out(
    run: Row,
    arcs: RecordArray,
    points: RecordArray,
    scratch: RecordArray,
    count: int,
    is_fair: bool,
) -> None:
    """`scratch[:count]` lists the arcs that may move between their bounds at no cost.

    Unless `is_fair`, a block is left as it is if none of its arcs matters.
    """
    free, work = scratch[: len(arcs)], scratch[len(arcs) :]
    start = 0
    while True:
        for step in range(2):
            end = count if _needs_sharing(arcs, free[start:count], is_fair) else start
            count = start + _keep_cycles(run, arcs, points, free[start:end], work, step == 0)
            # Only an arc that is dropped can leave another on no cycle.
            if count == end:
                break
        turn = _NO_TURN
        while count and turn == _NO_TURN:
            # Bring the last block together at the end of the list, and find whose turn it is.
            block, start, members = arcs[free[count - 1]].block, 0, 0
            matters = is_fair
            for k in range(count):
                arc = arcs[free[k]]
                if arc.block == block:
                    work[members] = free[k]
                    members += 1
                    turn = least(turn, arc.turn) if arc.turn else turn
                    matters |= arc.matters
                else:
                    free[start] = free[k]
                    start += 1
            for k in range(members):
                free[start + k] = work[k]
            turn = turn if matters else _NO_TURN
            count = start if turn == _NO_TURN else count
        if not count:
            return
        _fix_top_level(run, arcs, points, free[start:count], work, turn)


@inlined
def _needs_sharing(arcs: RecordArray, free: RecordArray, is_fair: bool) -> Any:
    matters, has_turn = is_fair, False
    for k in range(len(free)):
        matters |= arcs[free[k]].matters
        has_turn |= arcs[free[k]].turn != 0
    return matters & has_turn


@compiled
def _link(arcs: RecordArray, points: RecordArray, free: RecordArray) -> None:
    """Give each point a list of its free arcs out, and one of those in."""
    for k in range(len(free)):
        arc = arcs[free[k]]
        tail, head = points[arc.tail], points[arc.head]
        tail.first_out = tail.first_in = head.first_out = head.first_in = _NONE
        tail.index = head.index = 0
    for k in range(len(free)):
        arc = arcs[free[k]]
        if arc.low < arc.high:
            arc.next_out, points[arc.tail].first_out = points[arc.tail].first_out, free[k]
            arc.next_in, points[arc.head].first_in = points[arc.head].first_in, free[k]


@compiled
def _keep_cycles(
    run: Row,
    arcs: RecordArray,
    points: RecordArray,
    free: RecordArray,
    stack: RecordArray,
    is_directed: bool,
) -> Any:
    """Keep the arcs within one component, by Tarjan's algorithm, and return their number.

    The components are the strong ones of the residual graph, or else the 2-edge-connected ones.
    """
    _link(arcs, points, free)
    visited = stacked = 0
    for k in range(len(free)):
        here, via = int64(arcs[free[k]].tail), _NONE
        is_new = not points[here].index
        depth = int64(is_new)
        while depth:
            point = points[here]
            if is_new:
                visited += 1
                point.index = point.reach = visited
                point.cursor_out, point.cursor_in = point.first_out, point.first_in
                point.via, point.block, is_new = via, 0, False
                stack[stacked] = here
                stacked += 1
            if point.cursor_out != _NONE:
                via = point.cursor_out
                arc = arcs[via]
                point.cursor_out, other, room = arc.next_out, arc.head, arc.high - arc.flow
            elif point.cursor_in != _NONE:
                via = point.cursor_in
                arc = arcs[via]
                point.cursor_in, other, room = arc.next_in, arc.tail, arc.flow - arc.low
            else:
                if point.reach == point.index:
                    run.visits += 1
                    while not point.block:
                        stacked -= 1
                        points[stack[stacked]].block = run.visits
                depth -= 1
                if depth:
                    here = int64(arcs[point.via].tail) + int64(arcs[point.via].head) - here
                    points[here].reach = least(points[here].reach, point.reach)
                continue
            # Levels are rounded up, which leaves a little room in a cut that is full.
            if room > DUST if is_directed else via != point.via:
                if not points[other].index:
                    here, is_new, depth = int64(other), True, depth + 1
                elif not points[other].block:
                    point.reach = least(point.reach, points[other].index)
    kept = 0
    for k in range(len(free)):
        arc = arcs[free[k]]
        arc.block = points[arc.tail].block
        if points[arc.head].index and points[arc.head].block == arc.block and arc.low < arc.high:
            free[kept] = free[k]
            kept += 1
    return kept


@compiled
def _fix_top_level(
    run: Row,
    arcs: RecordArray,
    points: RecordArray,
    free: RecordArray,
    queue: RecordArray,
    turn: int,
) -> None:
    """Find the least level at which this turn's arcs can carry their flow, and fix those at it."""
    _link(arcs, points, free)
    for k in range(len(free)):
        arc = arcs[free[k]]
        arc.in_cut = arc.turn == turn
        arc.cap = 0 if arc.in_cut else arc.high
        if arc.in_cut:
            points[arc.tail].excess += arc.flow
            points[arc.head].excess -= arc.flow
            arc.flow = 0
    level = 0.0
    while True:
        stuck = _augment(run, arcs, points, free, queue)
        if not stuck:
            break
        slope = 0.0
        for k in range(len(free)):
            arc = arcs[free[k]]
            leaves = (points[arc.tail].visit == run.visits) & (points[arc.head].visit != run.visits)
            arc.in_cut = leaves & (arc.cap < arc.high)
            slope += arc.weight * arc.in_cut
        level += (stuck + 1) / slope
        for k in range(len(free)):
            arc = arcs[free[k]]
            if arc.turn == turn:
                arc.cap = int64(math.ceil(least(level * arc.weight, arc.high)))
    for k in range(len(free)):
        arc = arcs[free[k]]
        # No later level is higher. With that bound, other cuts at this level lie on no cycle.
        arc.low, arc.high = (arc.flow, arc.flow) if arc.in_cut else (arc.low, arc.cap)


@inlined
def _augment(
    run: Row, arcs: RecordArray, points: RecordArray, free: RecordArray, queue: RecordArray
) -> Any:
    """Send excess to deficits by shortest paths, and return what is stuck.

    The points that it can still reach are left with `visit` equal to `run.visits`.
    """
    while True:
        run.visits += 1
        count = stuck = int64(0)
        for k in range(len(free)):
            # Only the tail of an arc that was emptied has any excess.
            tail = points[arcs[free[k]].tail]
            if tail.excess > 0 and tail.visit != run.visits:
                stuck += tail.excess
                count = _visit(run, points, queue, count, arcs[free[k]].tail, int64(_NONE))
        done, moved = 0, False
        while done < count:
            here = queue[done]
            done += 1
            if points[here].excess < 0:
                moved |= _push_back(arcs, points, here)
            a = int64(points[here].first_out)
            while a != _NONE:
                if arcs[a].flow < arcs[a].cap:
                    count = _visit(run, points, queue, count, arcs[a].head, a)
                a = int64(arcs[a].next_out)
            a = int64(points[here].first_in)
            while a != _NONE:
                if arcs[a].flow > arcs[a].low:
                    count = _visit(run, points, queue, count, arcs[a].tail, a)
                a = int64(arcs[a].next_in)
        if not moved:
            return stuck


@inlined
def _visit(
    run: Row, points: RecordArray, queue: RecordArray, count: int, point: int, via: int
) -> Any:
    if points[point].visit == run.visits:
        return count
    points[point].visit, points[point].via = run.visits, via
    queue[uint32(count)] = point
    return count + 1


@inlined
def _push_back(arcs: RecordArray, points: RecordArray, goal: int) -> Any:
    """Send what the search's path to `goal` can still take. Returns whether that was anything."""
    amount, here = -points[goal].excess, goal
    while points[here].via != _NONE:
        arc = arcs[points[here].via]
        amount = least(amount, arc.cap - arc.flow if arc.head == here else arc.flow - arc.low)
        here = arc.tail if arc.head == here else arc.head
    amount = least(amount, points[here].excess)
    points[here].excess -= amount
    points[goal].excess += amount
    here = goal
    while points[here].via != _NONE:
        arc = arcs[points[here].via]
        arc.flow += amount if arc.head == here else -amount
        here = arc.tail if arc.head == here else arc.head
    return amount > 0
