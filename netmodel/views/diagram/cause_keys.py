"""Where causes go in a diagram. None gets an arrow, since ten substations would hide the flow.

A cause of one element is a line on that element's card. Any other, and any among the largest
losses, has a card below the mine, and a letter that is repeated on all that it affects.
"""

from collections import defaultdict
from collections.abc import Container
from itertools import count, product
from string import ascii_uppercase

from netmodel.network.input.source_location import Layout


class CauseKeys:
    def __init__(self, layout: Layout, ranked: Container[str]) -> None:
        self.names = [name for name in layout if layout.nodes[name]["kind"] == "cause"]
        apart = [name for name in self.names if len(layout.succ[name]) > 1 or name in ranked]
        letters = ("".join(key) for n in count(1) for key in product(ascii_uppercase, repeat=n))
        self.letters = dict(zip(apart, letters, strict=False))
        # By element: the letters that it bears, and the causes that are written on its card.
        self.tags: dict[str, list[str]] = defaultdict(list)
        self.written: dict[str, list[str]] = defaultdict(list)
        for name in self.names:
            for target in layout.succ[name]:
                if name in self.letters:
                    self.tags[target].append(self.letters[name])
                else:
                    self.written[target].append(name)
