"""The warning for a capacity or a storage that is chosen behind faces whose peaks are not known."""

from collections.abc import Iterable

from netmodel.errors import Notice, listed
from netmodel.studies.scenarios.variants import Changes, Variants

_SIZES = {"capacity", "storage", "belt_width", "belt_speed"}
_PEAKS = {"peak_inflow", "cycle_steps"}


def steady_faces(edits: Iterable[tuple[int, Changes]], variants: Variants) -> list[str]:
    """The faces that feed anything which `edits` resize, and to which nothing gives a peak."""
    changed = {(i, attribute) for i, changes in edits for attribute, _ in changes}
    network, upstream = variants.network, {i for i, key in changed if key in _SIZES}
    for i in reversed(range(network.carrier_count)):
        if i in upstream:
            upstream.update(network.predecessors[i])
    return [
        network.elements[i].name
        for i in sorted(upstream - {i for i, key in changed if key in _PEAKS})
        if network.elements[i].inflow and _PEAKS.isdisjoint(variants.values[i])
    ]


def steady_warning(steady: list[str]) -> list[Notice]:
    text = (
        f"peaks were not given for {listed(steady)}, so the flow is taken as steady, and a belt or "
        "a bunker that looks enough may be far too small. Give each face peak_inflow and "
        "cycle_time, or cycle_steps. If its flow really is steady, set peak_inflow equal to inflow"
    )
    return [Notice(text, "steady-faces", steady, "peak_inflow")] if steady else []
