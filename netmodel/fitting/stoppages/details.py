"""The costly parts of a fit's result, which are worked out on first use."""

from collections.abc import Mapping
from dataclasses import dataclass

from netmodel.fitting.backtest.compare import Evidence, back_test
from netmodel.fitting.results import BackTest, FitResult, Hours
from netmodel.fitting.stoppages.account import hours_of
from netmodel.network.input.headings import canonical
from netmodel.network.input.source_location import Layout


@dataclass
class Details:
    evidence: Evidence
    # The elements to account for, and their names.
    accounted: Mapping[int, str]
    layout: Layout | None = None

    def account(self) -> dict[str, Hours]:
        mine = self.evidence.mine
        count = mine.routes.count if mine.routes else len(mine.histories)
        hours = hours_of(mine, self.evidence.exposures, [i for i in self.accounted if i < count])
        return {self.accounted[i]: each for i, each in hours.items()}

    def back_test(self, result: FitResult) -> BackTest | None:
        if self.layout is None:
            return None
        return back_test(self.evidence, result.apply(self.layout), result)


def with_graph_attributes(layout: Layout, settings: Mapping[str, object]) -> Layout:
    """A copy, which the caller's later changes do not reach."""
    given = {name: value for name, value in settings.items() if value is not None}
    copy = layout.copy()
    for key in [key for key in copy.graph if canonical(key) in given]:
        del copy.graph[key]
    copy.graph.update(given)
    return copy
