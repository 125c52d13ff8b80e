"""Generated DOT, read by us and by Graphviz itself."""

import random
from collections import Counter

import pytest

from netmodel.formats.dot.reader import read
from netmodel.formats.source import Source

pygraphviz = pytest.importorskip("pygraphviz")


def statements(chance, depth, has_keys):
    def node():
        return chance.choice("abcdef") + chance.choice(["", "", ":p", ":p:n"])

    def attributes():
        keys = chance.sample(["mtbf", "mttr"], chance.randint(1, 2))
        return " ".join(f"{key}={chance.choice([*'123456789', chr(34) * 2])}" for key in keys)

    def subgraph():
        opening = chance.choice(["", "subgraph", "subgraph s", "subgraph s", 'subgraph "t"'])
        return f"{opening} {{ {statements(chance, depth + 1, has_keys)} }}"

    def end():
        return subgraph() if depth < 3 and chance.random() < 0.2 else node()

    def route():
        key = chance.choice(["", "key=k", "key=1"]) if has_keys else ""
        ends = " -> ".join(end() for _ in range(chance.randint(2, 3)))
        return f"{ends} [kind=conveyor {key} {chance.choice(['', attributes()])}]"

    makers = [
        lambda: f"node [{attributes()}]",
        lambda: f"edge [{attributes()}{chance.choice(['', ' key=k']) * has_keys}]",
        lambda: f"{node()} [{attributes()}]",
        node,
        route,
        *[subgraph] * (depth < 3) * 2,
    ]
    return "; ".join(chance.choice(makers)() for _ in range(chance.randint(0, 7 - 2 * depth)))


def rates(data):
    return tuple(str(data.get(key) or "") for key in ("mtbf", "mttr"))


@pytest.mark.parametrize("kind", ["digraph", "strict digraph"])
def test_defaults_scopes_and_keys(kind):
    belts = 0
    for seed in range(150):
        text = f"{kind} {{ {statements(random.Random(seed), 0, kind == 'digraph')} }}"
        peer, ours = pygraphviz.AGraph(string=text), read(Source("", b""), text)
        nodes = {name: rates(data) for name, data in ours.nodes(data=True) if len(name) == 1}
        assert nodes == {str(node): rates(node.attr) for node in peer.nodes()}, text
        found = Counter(
            (*ours.pred[name], *ours[name], rates(data))
            for name, data in ours.nodes(data=True)
            if len(name) > 1
        )
        edges = [pygraphviz.Edge(peer, eh=edge.handle) for edge in peer.edges_iter()]
        assert found == Counter((*map(str, edge), rates(edge.attr)) for edge in edges), text
        belts += found.total()
    assert belts > 150
