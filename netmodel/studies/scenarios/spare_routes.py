"""Whether two designs differ in a crossover, a bypass or a bunker."""

from netmodel.network.model import Network
from netmodel.network.unbuilt import idle_elements


def differ_in_spares(one: Network, other: Network) -> bool:
    return _spares(one) != _spares(other)


def _spares(network: Network) -> dict[str, tuple[float, float]]:
    """The capacity and storage of each bunker, and of each element on one of a split's branches."""
    live = set(range(network.carrier_count)).difference(idle_elements(network))
    on_a_branch: set[int] = set()
    for i in sorted(live):
        feeders = live.intersection(network.predecessors[i])
        follows_split = any(len(live.intersection(network.successors[j])) > 1 for j in feeders)
        if follows_split or (len(feeders) == 1 and feeders <= on_a_branch):
            on_a_branch.add(i)
    return {
        element.name: (element.capacity, element.storage)
        for i, element in enumerate(network.elements)
        if i in on_a_branch or (i in live and element.stores)
    }
