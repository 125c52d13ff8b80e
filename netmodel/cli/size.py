"""`netmodel size`: the least generous value that reaches a target."""

from typing import Annotated

from netmodel.cli.options import EffortOptions, LayoutFile, LayoutOptions, flag, with_option_groups
from netmodel.cli.study_options import TARGET_HELP, StudyFlags
from netmodel.errors import LayoutError


@with_option_groups
def command(
    file: LayoutFile,
    vary: Annotated[list[str], flag("--vary", "NAME.ATTRIBUTE", "What to size; * in NAME.")],
    target: Annotated[str, flag("--target", "K", TARGET_HELP)],
    flags: StudyFlags,
    options: LayoutOptions,
    effort: EffortOptions,
) -> None:
    """Find the smallest bunker or capacity, or the longest repair, that reaches a target.

    \b
    Examples:
      netmodel size mine.dot --vary bin.storage --target 0.85
      netmodel size mine.dot --vary "trunk*.mttr" --target "10 Mt"
      netmodel size mine.dot --vary decline.capacity --target "mill: 450 t/h"
    """
    from netmodel.studies.sizing.study import size
    from netmodel.views.charts.studies import plot_size
    from netmodel.views.text.studies import size_text

    if len(vary) > 1:
        raise LayoutError("size takes one --vary; a * in NAME sizes a group together")
    keywords = flags.keywords(effort, options, [file])
    flags.show(size(options.load(file), vary[0], target, **keywords), size_text, plot_size)
