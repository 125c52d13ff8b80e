"""The sets of options that might win with interlocked belts."""

from netmodel.errors import LayoutError
from netmodel.studies.scenarios.spare_routes import differ_in_spares
from netmodel.studies.upgrades.option_sets import Choices, members
from netmodel.studies.upgrades.pareto_front import Frontier

_MOST_RIVALS = 3
_SIZES = ("capacity", "storage", "belt_width", "belt_speed")
# Interlocking moves a gain by a fifth or so. A set with less than this of the best's is no rival.
_WITHIN_REACH = 2 / 3


def rivals_of_the_best(frontier: Frontier, budget: float, *, is_costly: bool) -> list[int]:
    """The best affordable set for each other choice of crossovers, bypasses and bunkers."""
    choices = frontier.choices
    spares = _spare_options(choices)
    if not spares:
        return []
    without = frontier.best(budget).mask & ~spares
    frontier.try_sets([without])
    if not is_costly:
        _spend_the_rest(frontier, without, ~spares, budget)
    best, baseline = frontier.best(budget), frontier.value(0)
    leaders: dict[int, int] = {best.mask & spares: best.mask}
    affordable = (m for m in frontier.values if frontier.can_afford(choices.cost(m), budget))
    for mask in sorted(affordable, key=lambda m: (-frontier.value(m), choices.cost(m), m)):
        leaders.setdefault(mask & spares, mask)
    # The best set with none of them is always a rival.
    plain = leaders.pop(0)
    enough = baseline + max(_WITHIN_REACH * (best.value - baseline), frontier.tie)
    close = [mask for mask in leaders.values() if frontier.value(mask) >= enough]
    return [mask for mask in (plain, *close) if mask not in (0, best.mask)][:_MOST_RIVALS]


def _spare_options(choices: Choices) -> int:
    """Those that change a crossover, a bypass or a bunker, alone or beside all the others."""
    found, numbers = 0, range(len(choices.options))
    for number in numbers:
        edits = choices.options[number].edits.values()
        if all(key not in _SIZES for changes in edits for key, _ in changes):
            continue
        fullest = 0
        for other in (*numbers, number):
            fullest = choices.with_option(fullest, other)
        for mask in (1 << number, fullest):
            try:
                pair = [
                    choices.variants.build(choices.scenario(m)) for m in (mask, mask ^ 1 << number)
                ]
            except LayoutError:
                continue
            found |= differ_in_spares(*pair) << number
    return found


def _spend_the_rest(frontier: Frontier, mask: int, allowed: int, budget: float) -> None:
    """Add the `allowed` option that gains most, for as long as one can be afforded."""
    choices = frontier.choices
    while True:
        more = [choices.with_option(mask, n) for n in members(choices.everything & allowed & ~mask)]
        moves = [mask, *(m for m in more if frontier.can_afford(choices.cost(m), budget))]
        frontier.try_sets(moves)
        best = max(moves, key=frontier.value)
        if frontier.value(best) <= frontier.value(mask) + frontier.tie:
            return
        mask = best
