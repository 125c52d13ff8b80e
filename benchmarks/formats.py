"""Reading layouts: DOT against networkx, and how every reader grows with the file."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import networkx as nx

from benchmarks.harness import Row, best_time, seconds
from netmodel.formats import load, write

SUFFIXES = ("dot", "graphml", "gexf", "gml", "json", "drawio", "csv", "xlsx")
SMALL, LARGE = 10_000, 100_000


def tree(size: int) -> "nx.DiGraph[str]":
    """A converging tree in which every belt has rates of its own."""
    layout: nx.DiGraph[str] = nx.DiGraph()
    for i in range(size):
        layout.add_node(f"belt {i}", mtbf=20 + i / 1000, mttr=1 + i % 97 / 100)
        if i:
            layout.add_edge(f"belt {i}", f"belt {(i - 1) // 2}")
        if 2 * i + 1 >= size:
            layout.nodes[f"belt {i}"]["inflow"] = 100
    return layout


def saved(layout: "nx.DiGraph[str]", path: Path) -> Path:
    if path.suffix != ".drawio":
        write(layout, path)
        return path
    cells = ['<mxCell id="0"/><mxCell id="1" parent="0"/>']
    for name, data in layout.nodes(data=True):
        fields = " ".join(f'{key}="{value}"' for key, value in data.items())
        shape = '<mxCell style="html=1" vertex="1" parent="1"/>'
        cells.append(f'<object id="{name}" label="{name}" {fields}>{shape}</object>')
    cells += [
        f'<mxCell id="from {tail}" edge="1" parent="1" source="{tail}" target="{head}"/>'
        for tail, head in layout.edges
    ]
    path.write_text(f"<mxGraphModel><root>{''.join(cells)}</root></mxGraphModel>", encoding="utf-8")
    return path


def read_whole(path: Path, size: int) -> None:
    layout = load(path)
    assert (len(layout), layout.number_of_edges()) == (size, size - 1)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        path = saved(tree(1000), folder / "mine.dot")
        ours = best_time(partial(read_whole, path, 1000))
        theirs = best_time(partial(nx.nx_pydot.read_dot, path), repeats=2)
        yield Row(
            "DOT, 1,000 elements, against `networkx.nx_pydot.read_dot`",
            f"{seconds(ours)} against {seconds(theirs)}: {theirs / ours:.0f} times faster",
            "50 times",
            theirs / ours >= 50,
        )
        layouts = {size: tree(size) for size in (SMALL, LARGE)}
        for suffix in SUFFIXES:
            small, large = (
                best_time(
                    partial(read_whole, saved(layout, folder / f"mine.{suffix}"), size),
                    repeats=3 if size == SMALL else 2,
                )
                for size, layout in layouts.items()
            )
            yield Row(
                f"reading `.{suffix}`, from 10,000 to 100,000 elements",
                f"{seconds(small)} to {seconds(large)}: {large / small:.1f} times",
                "at most 15 times",
                large / small <= 15,
            )
