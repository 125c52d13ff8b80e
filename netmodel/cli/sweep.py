"""`netmodel sweep`: a curve or a grid."""

from typing import Annotated

from netmodel.cli.options import EffortOptions, LayoutFile, LayoutOptions, flag, with_option_groups
from netmodel.cli.study_options import StudyFlags
from netmodel.errors import LayoutError


@with_option_groups
def command(
    file: LayoutFile,
    vary: Annotated[
        list[str],
        flag(
            "--vary",
            "NAME.ATTRIBUTE=START:STOP:STEP",
            "What to vary; * in NAME. Also a list (1,2,5), or factors (x0.5:x2:x0.25). Repeatable.",
        ),
    ],
    flags: StudyFlags,
    options: LayoutOptions,
    effort: EffortOptions,
) -> None:
    """Find K_n over a range of one attribute, or over a grid of two.

    \b
    Examples:
      netmodel sweep mine.dot --vary bin.storage=0:2000:250 --plot curve.png
      netmodel sweep mine.dot --vary "trunk*.capacity=1000:1600:100" --vary "*.mttr=x0.5,x1,x2"
      netmodel sweep mine.dot --vary crews=1:4:1 -o crews.csv
      netmodel sweep mine.dot --vary campaigns.ore=12:20:1 --vary changeover=0:1:0.25
    """
    from netmodel.studies.parameter_sweep.study import sweep
    from netmodel.views.charts.studies import plot_sweep
    from netmodel.views.text.studies import sweep_text

    if flags.plot and len(vary) > 2:
        raise LayoutError("--plot shows one attribute or two, not more")
    keywords = flags.keywords(effort, options, [file])
    flags.show(sweep(options.load(file), vary, **keywords), sweep_text, plot_sweep)
