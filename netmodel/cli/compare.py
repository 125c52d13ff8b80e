"""`netmodel compare`: designs side by side."""

import re
from pathlib import Path
from typing import Annotated

import typer

from netmodel.cli.options import EffortOptions, LayoutOptions, flag, with_option_groups
from netmodel.cli.study_options import StudyFlags


@with_option_groups
def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="The designs, baseline first.")
    ],
    flags: StudyFlags,
    options: LayoutOptions,
    effort: EffortOptions,
    variants: Annotated[
        list[str] | None,
        flag(
            "--variant",
            "NAME.ATTRIBUTE=VALUE",
            "One more design: the first with these changes, parted by semicolons. Repeatable.",
        ),
    ] = None,
) -> None:
    """Set designs side by side: what differs, and the gain over the first.

    \b
    Examples:
      netmodel compare now.dot second_trunk.dot bunker.dot
      netmodel compare mine.dot --variant "trunk.capacity=1600; gate.capacity=900"
      netmodel compare mine.dot --variant "campaigns.ore=18; changeover=20 min"
    """
    from netmodel.network.input.overrides import with_settings
    from netmodel.studies.comparison.study import compare, names_for
    from netmodel.views.charts.studies import plot_comparison
    from netmodel.views.text.studies import comparison_text

    keywords = flags.keywords(effort, options, files)
    layouts = [options.load(file) for file in files]
    designs = dict(zip(names_for(list(map(str, files))), layouts, strict=True))
    for variant in variants or ():
        # A semicolon with no = after it belongs to a value, such as a roster.
        settings = re.split(r";(?=[^;]*=)", variant.rstrip("; "))
        designs[variant] = with_settings(
            layouts[0], filter(None, (s.strip("; ") for s in settings))
        )
    flags.show(compare(designs, **keywords), comparison_text, plot_comparison)
