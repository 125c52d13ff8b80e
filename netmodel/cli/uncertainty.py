"""`netmodel uncertainty`: how far K_n moves when the rates are guesses."""

from typing import Annotated

from netmodel.cli.options import EffortOptions, LayoutFile, LayoutOptions, flag, with_option_groups
from netmodel.cli.study_options import TARGET_HELP, StudyFlags


@with_option_groups
def command(
    file: LayoutFile,
    flags: StudyFlags,
    options: LayoutOptions,
    effort: EffortOptions,
    spread: Annotated[
        str | None,
        flag("--spread", "S", "With 30%, each rate with no range may be 1.3 times more, or less."),
    ] = None,
    ranges: Annotated[
        list[str] | None,
        flag("--range", "NAME.ATTRIBUTE=LOW:HIGH", "A 95% range. Repeatable; * in NAME."),
    ] = None,
    target: Annotated[
        str | None, flag("--target", "K", f"Add the chance of meeting it. {TARGET_HELP}")
    ] = None,
    samples: Annotated[int | None, flag("--samples", "N", "The number of random draws.")] = None,
) -> None:
    """Find the band of K_n, the chance of a target, and the inputs most worth pinning down.

    Ranges also come from attributes such as mttr_low and mttr_high, which fit writes.

    \b
    Examples:
      netmodel uncertainty mine.dot --spread 30% --target 0.8 --plot tornado.png
      netmodel uncertainty mine.dot --range trunk.mttr=1:4 --range "Longwall*.mtbf=x0.5:x1.5"
    """
    from netmodel.studies.uncertainty_analysis.study import uncertainty
    from netmodel.views.charts.studies import uncertainty_figure
    from netmodel.views.text.studies import uncertainty_text

    keywords = flags.keywords(effort, options, [file])
    result = uncertainty(
        options.load(file), spread=spread, ranges=ranges, target=target, samples=samples, **keywords
    )
    flags.show(result, uncertainty_text, uncertainty_figure)
