"""`netmodel analyze`: the main job."""

from typing import Annotated

import typer

from netmodel.cli.console import say, say_json, say_warnings
from netmodel.cli.options import (
    AsJson,
    EffortOptions,
    LayoutFile,
    LayoutOptions,
    given,
    run_flag,
    with_option_groups,
)
from netmodel.errors import LayoutError


@with_option_groups
def command(
    file: LayoutFile,
    options: LayoutOptions,
    effort: EffortOptions,
    precision: Annotated[str | None, run_flag("precision")] = None,
    jobs: Annotated[int | None, run_flag("jobs")] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show each step of the decomposition.")
    ] = False,
    review: Annotated[
        bool,
        typer.Option(
            "--review",
            help="Add the gain from lifting each capacity, the split of the shortfall, "
            "and the elements and pairs that stop everything.",
        ),
    ] = False,
    demand: Annotated[
        str | None,
        typer.Option(metavar="FLOW", help="Add the share of time in which this many t/h are met."),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List every element, not only the first ten.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Find K_n, the tonnes delivered, and where the rest are lost.

    \b
    Examples:
      netmodel analyze mine.xlsx
      netmodel analyze mine.xlsx --review --demand 1500
      netmodel analyze mine.xlsx --set "trunk*.mttr=45 min" --json
    """
    from netmodel.engines.analyze_layout import analyze
    from netmodel.support.frozen_record import plain
    from netmodel.views.text import analysis as analysis_text
    from netmodel.views.text import terminal

    wanted = None if demand is None else _flow(demand)
    result = analyze(options.load(file), precision=precision, jobs=jobs, **given(effort))
    say_warnings(result.warnings)
    if as_json:
        data = result.to_dict()
        if wanted is not None:
            data["demand"] = {"flow": wanted, "chance": result.chance_of(wanted)}
        if review:
            data["review"] = plain(result.review)
            data |= {"ranking": plain(result.ranking), "loads": plain(result.loads)}
        if explain:
            data["steps"] = plain(result.steps)
        say_json(data)
        return
    most = None if everything else 10
    say(
        terminal.sections(
            analysis_text.explanation(result) if explain else "",
            analysis_text.summary(result, wanted, most),
            analysis_text.review(result, most) if review else "",
        )
    )


def _flow(text: str) -> float:
    from netmodel.network.input.attributes import ATTRIBUTES

    try:
        return float(ATTRIBUTES["inflow"].parse(text))
    except LayoutError as error:
        raise LayoutError(f"--demand: {error}") from None
