"""Cutting the lines of several designs alike.

Under `failures=line`, elements of one line pause each other's failures. A design that parts two of
them, with a bunker, a crossover or a face, loses that small benefit whatever else it gains.
"""

from collections.abc import Sequence

from netmodel.network.model import Network

Lines = tuple[tuple[int, ...], ...]


def cut_alike(networks: Sequence[Network]) -> list[Lines]:
    """Each design's lines, such that two elements parted in any design are parted in all."""
    lines = [network.lines for network in networks]
    while True:
        line_numbers = [
            {
                network.elements[i].name: number
                for number, line in enumerate(of_design)
                for i in line
            }
            for network, of_design in zip(networks, lines, strict=True)
        ]
        cut = [
            tuple(
                sorted(
                    piece for line in of_design for piece in _pieces(line, network, line_numbers)
                )
            )
            for network, of_design in zip(networks, lines, strict=True)
        ]
        if cut == lines:
            return lines
        lines = cut


def _pieces(
    line: tuple[int, ...], network: Network, line_numbers: list[dict[str, int]]
) -> list[tuple[int, ...]]:
    pieces: list[list[int]] = [[]]
    # By design, the line in which the piece so far lies there.
    seen: dict[int, int] = {}
    for i in line:
        name = network.elements[i].name
        here = {
            design: of_design[name]
            for design, of_design in enumerate(line_numbers)
            if name in of_design
        }
        if any(seen.get(design, number) != number for design, number in here.items()):
            pieces.append([])
            seen = {}
        seen |= here
        pieces[-1].append(i)
    return list(map(tuple, pieces))
