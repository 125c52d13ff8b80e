"""The flow rule where no element has two ways out.

Each face or stock then has one route, which ends at its sink: the ground, or a bunker with room.
An event changes what is offered along one route. Where that is more than a node can pass, the
node is tight, and `tree_shares` divides its capacity. Faces come before all stocks, so they
compete only with each other, and the stocks for what they leave.

Only the faces' intakes and the bunkers' discharges are kept, since every other flow is a sum of
those. All the nodes of a chain carry the same, so only its lead is visited.
"""

from typing import Any

from netmodel.simulation.kernel.accumulators import (
    set_clear,
    set_moving,
    set_supplied,
    set_taken,
    supplied_hours,
    update_moving,
)
from netmodel.simulation.kernel.jit import compiled, greatest, inlined, int64, least, uint32
from netmodel.simulation.kernel.state import DUST, Row, Tree
from netmodel.simulation.kernel.tree_shares import FACES, STOCKS, is_tight, offer_of, share_out
from netmodel.support.arrays import RecordArray

# The sink of a route that is cut, and the last tight node of one that has none.
_NONE = -1


@compiled
def solve_tree(run: Row, nodes: RecordArray, tree: Tree) -> None:
    """Find every flow afresh, outside the time that is counted."""
    ground = len(nodes) - 1
    for i in range(len(nodes)):
        node = nodes[i]
        node.supply = node.face_supply = node.wanted = node.stock = node.moving_feeders = 0
        node.moving, node.face_level, node.stock_level = False, 0.0, 0.0
    for i in range(ground):
        node = nodes[i]
        if node.lead == i:
            _take_in_state(nodes, node, 0.0)
            nodes[node.onward].supply += offer_of(node)
            nodes[node.onward].face_supply += _face_offer_of(node)
    face_top = stock_top = int64(_NONE)
    i = int64(nodes[ground].before)
    while i >= 0:
        node = nodes[uint32(i)]
        _serve_in_full(run, node, _sink_of(nodes, node), 0.0)
        update_moving(run, nodes, node, 0.0)
        face_top = ground if is_tight(node, FACES) else face_top
        stock_top = ground if is_tight(node, STOCKS) else stock_top
        i = int64(node.before)
    _share(run, nodes, tree, face_top, stock_top, int64(0), 0.0)


@inlined
def update_tree(run: Row, nodes: RecordArray, tree: Tree, changed: int, clock: float) -> None:
    """Bring the flows up to date after a change to one node."""
    start = int64(nodes[changed].lead)
    node = nodes[uint32(start)]
    # The last nodes on the route that were tight or are now, for faces and for stocks.
    face_top = start if is_tight(node, FACES) else _NONE
    stock_top = start if is_tight(node, STOCKS) else _NONE
    offer, face_offer = offer_of(node), _face_offer_of(node)
    feeders_sink = start if node.absorbs else int64(node.sink)
    _take_in_state(nodes, node, clock)
    rise, face_rise = offer_of(node) - offer, _face_offer_of(node) - face_offer
    faces_are_tight, stocks_are_tight = _reroute(run, nodes, start, feeders_sink, clock)
    # Only the sources whose routes end at `first_sink` or beyond are shared out again.
    first_sink = int64(node.sink)
    if faces_are_tight | stocks_are_tight:
        first_sink = start if node.absorbs else first_sink
        face_top = start if faces_are_tight else face_top
        stock_top = start if stocks_are_tight else stock_top
    # Pass the rise down the route, and on through any empty bunkers.
    while True:
        i = int64(node.onward)
        node = nodes[node.onward]
        limit, had, faces_had = node.limit, node.supply, node.face_supply
        has, faces_have = had + rise, faces_had + face_rise
        node.supply, node.face_supply = has, faces_have
        set_supplied(node, has > 0, clock)
        rise = least(has, limit) - least(had, limit)
        if not node.ends_route:
            face_rise = least(faces_have, limit) - least(faces_had, limit)
            face_top = i if greatest(faces_had, faces_have) > limit else face_top
            was_tight = had > greatest(limit, faces_had)
            stock_top = i if was_tight | (has > greatest(limit, faces_have)) else stock_top
            continue
        run.touched |= node.bunker_bit
        if greatest(face_top, stock_top) >= 0:
            # A lead that has stopped has no sink, but leaves room to those that share its route.
            first_sink = i if (first_sink < 0) & node.absorbs else first_sink
            if first_sink >= 0:
                _share(run, nodes, tree, face_top, stock_top, first_sink, clock)
        if (rise == 0) | (not node.passes):
            return
        first_sink = int64(node.sink)
        _serve_in_full(run, node, first_sink, clock)
        update_moving(run, nodes, node, clock)
        face_rise, face_top, stock_top = 0, _NONE, _NONE


@inlined
def offer_stock(nodes: RecordArray, node: Row, clock: float) -> None:
    """Note that a bunker is no longer empty, which changes offers but no flow."""
    rise = node.stock = node.limit
    while rise:
        offer = offer_of(node)
        node.supply += rise
        set_supplied(node, node.supply > 0, clock)
        rise, node = offer_of(node) - offer, nodes[node.onward]


@compiled
def add_up_flows(nodes: RecordArray) -> None:
    """Give every lead its `flow`, and say whether it `offers` any."""
    for i in range(len(nodes)):
        nodes[i].flow = 0
    for i in range(len(nodes) - 1):
        node = nodes[i]
        if node.lead == i:
            node.flow = node.drawn + (node.flow + node.taken) * (not node.absorbs)
            node.offers = offer_of(node) > 0
            nodes[node.onward].flow += node.flow


@inlined
def add_up_flow_areas(nodes: RecordArray) -> None:
    """What left a lead is what came in, less what it kept, which its `flow_area` holds so far."""
    for i in range(len(nodes) - 1):
        node = nodes[i]
        if node.lead == i:
            node.flow_area = (node.flow_area + node.taken_area) * (node.moving_area != 0)
            nodes[node.onward].flow_area += node.flow_area


@inlined
def _take_in_state(nodes: RecordArray, lead: Row, clock: float) -> None:
    """Copy what events have done to a chain."""
    clear, i = True, lead.lead
    supplied_clock = supplied_hours(lead, clock)
    while i <= lead.last:
        clear &= nodes[i].up
        set_clear(nodes[i], clear, supplied_clock)
        i = uint32(i + 1)
    absorbs, limit, sending = lead.has_room, lead.capacity, lead.inflow * lead.up
    wanted, stock = sending if absorbs else least(sending, limit), limit * lead.stocked
    supply = lead.supply + wanted - lead.wanted + stock - lead.stock
    lead.supply, lead.face_supply = supply, lead.face_supply + wanted - lead.wanted
    lead.passes, lead.absorbs, lead.ends_route = clear, absorbs, absorbs | (not clear)
    lead.limit, lead.sending, lead.wanted, lead.stock = limit, sending, wanted, stock
    set_supplied(lead, supply > 0, clock)


@inlined
def _face_offer_of(node: Row) -> Any:
    return least(node.face_supply, node.limit) * (not node.ends_route)


@inlined
def _sink_of(nodes: RecordArray, node: Row) -> Any:
    below = nodes[node.onward]
    sink = int64(node.onward) if below.absorbs else int64(below.sink)
    return sink if node.passes else _NONE


@inlined
def _reroute(
    run: Row, nodes: RecordArray, start: int, feeders_sink: int, clock: float
) -> tuple[Any, Any]:
    """Serve `start` in full, and its feeders too if their sink is no longer `feeders_sink`.

    Returns whether any of them has a route and is tight for faces, and whether for stocks.
    """
    node = nodes[uint32(start)]
    _serve_in_full(run, node, _sink_of(nodes, node), clock)
    faces_are_tight = is_tight(node, FACES) & (node.sink >= 0)
    stocks_are_tight = is_tight(node, STOCKS) & (node.sink >= 0)
    sink = start if node.absorbs else int64(node.sink)
    i, first = int64(node.before), start if sink == feeders_sink else int64(node.first)
    while i >= first:
        lead = nodes[uint32(i)]
        # Read early, so that finding the next lead waits on nothing else.
        past, before = int64(lead.past), int64(lead.before)
        i = past if lead.ends_route else before
        _serve_in_full(run, lead, sink if lead.passes else _NONE, clock)
        if run.times_flows:
            set_moving(nodes, lead, (offer_of(lead) > DUST) & (sink >= 0), clock)
        if (lead.supply > lead.limit) & (sink >= 0):
            faces_are_tight |= is_tight(lead, FACES)
            stocks_are_tight |= is_tight(lead, STOCKS)
    update_moving(run, nodes, node, clock)
    return faces_are_tight, stocks_are_tight


@inlined
def _serve_in_full(run: Row, node: Row, sink: int, clock: float) -> None:
    """Give a lead's face and stock all that they want, if they have a route."""
    node.sink = sink
    run.touched |= node.bunker_bit
    node.drawn = offer_of(node) * ((sink >= 0) & (node.bunker_bit != 0))
    set_taken(node, node.wanted * ((sink >= 0) | node.absorbs), clock)


@inlined
def _share(
    run: Row,
    nodes: RecordArray,
    tree: Tree,
    face_top: int,
    stock_top: int,
    first_sink: int,
    clock: float,
) -> None:
    if (face_top >= 0) & run.shares_faces:
        share_out(run, nodes, tree, face_top, first_sink, FACES, clock)
    if stock_top >= 0:
        share_out(run, nodes, tree, stock_top, first_sink, STOCKS, clock)
