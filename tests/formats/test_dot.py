import pytest

from netmodel import LayoutError
from netmodel.network.check import check
from tests.formats.support import said

GRAMMAR = r"""
/* comment */ strict digraph "mine" { // comment
# comment
  node [mu=1]; edge [color=red]
  subgraph cluster_a { node [mu=2]; a; { node [mtbf=9] b } c }
  d; a:p:n -> { b c } -> subgraph s { e f } -> "g" + "h"
  subgraph cluster_a { i }
  d, e -> "long\
name" [weight=2][color=blue];
  a -> b
}
"""


def test_the_grammar_agrees_with_graphviz(opened):
    peer = pytest.importorskip("pygraphviz").AGraph(string=GRAMMAR)
    layout = opened("mine.dot", GRAMMAR)
    assert sorted(layout.edges) == sorted(peer.edges())
    assert dict(layout.nodes) == {
        str(node): {key: int(value) for key in ("mu", "mtbf") if (value := node.attr[key])}
        for node in peer.nodes()
    }
    assert layout.edges["d", "longname"] == {"color": "blue", "weight": 2}


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        (
            "a [availability=95%, lambda=1e+2, mu=0.5/h]",
            {"availability": 0.95, "lambda": 100, "mu": 0.5},
        ),
        ('node [MTTR=2, capacity=9]; a [mttr=3, capacity=""]', {"mttr": 3}),
        (r'a [label="Gate\nmtbf=40, mttr=45 min"]', {"label": "Gate", "mtbf": 40, "mttr": 0.75}),
        ("a [label=<<b>Gate</b><br/>&lambda; = 0.5>]", {"label": "Gate", "lambda": 0.5}),
        ('a [mtbf="soon", owner=Ivan, code=007]', {"mtbf": "soon", "owner": "Ivan", "code": "007"}),
    ],
)
def test_attributes(statements, expected, opened):
    assert opened("mine.dot", f"digraph {{ {statements} }}").nodes["a"] == expected


@pytest.mark.parametrize(
    ("statements", "doubt"),
    [
        ("a -> b; node [capacity=5]; b", "was named before"),
        ("a -> b; a -> b [gamma=0.1]", "a bare arrow"),
        ("a -> b [dir=back]", "dir=back"),
        ("a -> b [label=x, gamma=1]; b -> c [label=x, gamma=1]", "numbered"),
    ],
)
def test_doubts(statements, doubt, opened):
    assert doubt in said(opened("mine.dot", f"digraph {{ {statements} }}"))


def test_a_strict_graph_does_not_lose_a_twin_in_silence(opened):
    layout = opened("mine.dot", "strict digraph { a -> b [capacity=1]; a -> b [capacity=2] }")
    assert "delete 'strict'" in said(layout)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("digraph {\n a [mttr=45 min] }", "line 2: 'min' needs '=' .* double quotes"),
        ("digraph {\n operating_hours=300 d\n}", "line 2: operating_hours: a value with a unit"),
        ('digraph {\n\n a [label="x] }', "line 3: this quote is never closed"),
        ("digraph { a -- b }", "undirected"),
        ("digraph { a -> b", "the end of the file"),
        ("digraph { a } digraph { b }", "follows the graph's closing brace"),
        ("digraph { {a b} [mu=1] }", "apply to nothing"),
        ("digraph { node -> b }", "needs quotes"),
    ],
)
def test_syntax_errors(text, cause, opened):
    with pytest.raises(LayoutError, match=cause):
        opened("mine.dot", text)


def test_bad_values_are_reported_together_with_their_lines(opened):
    text = "digraph {\n a -> b\n a [inflow=1,\n  gamma=x]\n b [λ=1, lambda=2]\n subgraph { mu=1 } }"
    with pytest.raises(LayoutError) as error:
        check(opened("mine.dot", text))
    assert [problem.partition("mine.dot, ")[2] for problem in error.value.problems] == [
        "line 6: mu: this attribute belongs to elements",
        "line 4: 'a', gamma: 'x' is not a number. For no value, leave it blank",
        "line 5: 'b', lambda: given twice, with different values",
    ]


def test_styling_causes_no_warning(opened):
    text = """digraph { rankdir=LR; splines=ortho; node [shape=box, sides=4, fontname=Arial]
      a [inflow=1]; a -> b [labelangle=5, samehead=x, lhead=c, penwidth=2] }"""
    layout = opened("mine.dot", text)
    assert list(layout) == ["a", "b"]
    assert check(layout).warnings == ()
