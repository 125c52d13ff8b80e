"""The attribute reference is generated: `python -m tests.formats.test_reference` renews it."""

import re

from netmodel.formats import limits
from netmodel.network.input.attributes import ATTRIBUTES
from tests.support import ROOT

PAGE = ROOT / "docs" / "layouts.md"
GENERATED = re.compile(r"(?<=<!-- generated: attributes -->\n).*(?=<!-- end -->)", re.DOTALL)


def reference():
    lines = []
    for title, on_graph in (("Attributes of elements", False), ("Attributes of the layout", True)):
        lines += [f"### {title}", "", "| name | unit | meaning | allowed | also written |"]
        lines.append("|---|---|---|---|---|")
        for name, attribute in ATTRIBUTES.items():
            if attribute.on_graph == on_graph:
                choices = ", ".join(
                    f"`{choice}` ({', '.join(aliases)})" if aliases else f"`{choice}`"
                    for choice, aliases in attribute.choices.items()
                )
                allowed = attribute.allowed.wording if attribute.dimension else choices
                cells = attribute.unit, attribute.meaning, allowed, ", ".join(attribute.aliases)
                lines.append(f"| `{name}` | {' | '.join(cells)} |")
        lines.append("")
    return "\n".join(["", *lines, ""])


def test_the_reference_is_current():
    assert GENERATED.search(PAGE.read_text(encoding="utf-8"))[0] == reference(), __doc__


def test_the_page_states_every_limit():
    section = PAGE.read_text(encoding="utf-8").partition("## Limits")[2].partition("\n## ")[0]
    stated = set(re.findall(r"\| ([\d,]+) \|", section))
    assert stated == {f"{value:,}" for name, value in vars(limits).items() if name.isupper()}


if __name__ == "__main__":
    page = GENERATED.sub(lambda _: reference(), PAGE.read_text(encoding="utf-8"))
    PAGE.write_text(page, encoding="utf-8", newline="\n")
