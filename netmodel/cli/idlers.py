"""`netmodel idlers`: one idler line on its own."""

import dataclasses
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netmodel.cli.console import say, say_json, say_note, say_warnings
from netmodel.cli.options import AsJson, LayoutOptions, flag, given, with_option_groups
from netmodel.errors import LayoutError, listed, notices, quoted
from netmodel.support.atomic_write import check_outputs

if TYPE_CHECKING:
    from netmodel.idlers._equivalent_element import Line

_Values = dict[str, Any]
_Text = str | None


def _attribute(name: str, metavar: str, meaning: str) -> Any:
    return flag(f"--idler-{name} --{name}", metavar, meaning)


@dataclasses.dataclass(frozen=True)
class LineFlags:
    """The line's attributes, each under its own name."""

    idler_model: Annotated[
        _Text, _attribute("model", "M", "k-out-of-n, window, standby, birth-death or crews.")
    ] = None
    idlers: Annotated[_Text, flag("--idlers", "N", "The number of idlers.")] = None
    length: Annotated[_Text, flag("--length", "LENGTH", "The belt's length.")] = None
    idler_spacing: Annotated[_Text, _attribute("spacing", "LENGTH", "Between idlers.")] = None
    idler_life: Annotated[_Text, _attribute("life", "TIME", "One idler's mean life.")] = None
    idler_lambda: Annotated[_Text, _attribute("lambda", "RATE", "Or its inverse.")] = None
    idler_shape: Annotated[_Text, _attribute("shape", "S", "Weibull shape (default 1).")] = None
    idler_tolerance: Annotated[
        _Text, _attribute("tolerance", "K", "The most failed idlers borne; for standby, spares.")
    ] = None
    idler_window: Annotated[
        _Text, _attribute("window", "W", "The neighbours that the tolerance applies to.")
    ] = None
    idler_stop: Annotated[_Text, _attribute("stop", "TIME", "The mean length of a stop.")] = None
    idler_renewal: Annotated[
        _Text, _attribute("renewal", "TIME", "Running time after which the line is as new.")
    ] = None
    idler_mu: Annotated[
        _Text, _attribute("mu", "RATE", "Replacements: per idler (birth-death) or per crew.")
    ] = None
    idler_crews: Annotated[_Text, _attribute("crews", "N", "Crews (default 1).")] = None


@dataclasses.dataclass(frozen=True)
class Questions:
    """What to work out beyond the line's rates."""

    time: Annotated[_Text, flag("--time", "TIME", "Give the chances at this age.")] = None
    risk: Annotated[
        _Text, flag("--risk", "P", "Find the renewal interval, repair rate or crews for it.")
    ] = None
    target_mtbf: Annotated[
        _Text, flag("--target-mtbf", "TIME", "Find the renewal interval for this mean run.")
    ] = None
    period: Annotated[_Text, flag("--period", "TIME", "Find the spares for this long.")] = None
    confidence: Annotated[
        _Text, flag("--confidence", "P", "That the spares will last (default 95%).")
    ] = None
    shift: Annotated[_Text, flag("--shift", "TIME", "A shift's length (default 8 h).")] = None
    failed_sections: Annotated[
        _Text, flag("--failed-sections", "N", "Also allow N windows over the tolerance.")
    ] = None
    tolerances: Annotated[
        _Text, flag("--tolerances", "K,K...", "The other tolerances that --plot draws.")
    ] = None


# The layout options that bear on one element.
Reading = dataclasses.make_dataclass(
    "Reading",
    [
        (option.name, option.type, dataclasses.field(default=None))
        for option in dataclasses.fields(LayoutOptions)
        if option.name in ("settings", "data", "encoding", "sheet", "data_sheet", "columns")
    ],
    frozen=True,
)


@with_option_groups
def command(
    flags: LineFlags,
    questions: Questions,
    reading: Reading,  # type: ignore[valid-type]
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="A layout to take the line from.")
    ] = None,
    element: Annotated[
        _Text, typer.Argument(metavar="ELEMENT", help="Its element, if several have idlers.")
    ] = None,
    stage_rates: Annotated[
        list[str] | None,
        flag("--stage-rate", "RATE", "For standby: the line's rate in one stage. Repeatable."),
    ] = None,
    plot: Annotated[
        Path | None, flag("--plot", "FILE", "Chart R(t), or the distribution of failed idlers.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Work out one idler line: its stops, and the spares, crews and renewals that it needs.

    Describe the line with flags, or name a layout's element; flags then override its attributes.
    Values may carry units. A bare number is in hours or metres.

    \b
    Examples:
      netmodel idlers --model window --idlers 1000 --life 30000 --window 3 --tolerance 2
      netmodel idlers --model crews --idlers 1000 --life "3.5 y" --tolerance 5 --mu 0.04 --risk 1%
      netmodel idlers overland.dot flight_1 --period "6 weeks" --plot idlers.png
    """
    from netmodel.idlers import summarize
    from netmodel.views.charts.common import chart_format, save_chart
    from netmodel.views.charts.idlers import plot_idlers
    from netmodel.views.text.idlers import idler_text

    if plot:
        chart_format(plot)
        check_outputs([plot], [file])
    elif questions.tolerances is not None:
        raise LayoutError("--tolerances is for the chart: add --plot FILE")
    values, asked, rates = _parsed(flags, questions, stage_rates or [])
    name, place = "", ""
    layout_warnings: list[str] = []
    if file:
        name, place, values, layout_warnings = _from_layout(file, element, reading, values)
    elif reading != Reading():
        raise LayoutError("--set, --data, --column, --encoding and --sheet need a layout FILE")
    if flags.length is not None and "idler_spacing" not in values:
        raise LayoutError("--length counts the idlers only with --idler-spacing: give both")
    try:
        # A layout's line stays as `analyze` sees it, whatever the risk would need.
        line = _line(values, rates, None if file else asked.get("risk"))
        stop, renewal = values.get("idler_stop"), values.get("idler_renewal")
        result = summarize(line, stop=stop, renewal=renewal, **asked)
    except LayoutError as error:
        raise LayoutError(*(place + problem for problem in error.problems)) from None
    result = dataclasses.replace(
        result, warnings=(*notices(layout_warnings, "idlers"), *result.warnings)
    )
    if plot:
        save_chart(plot_idlers(result), plot)
        say_note(f"Wrote {plot}")
    say_warnings(result.warnings)
    if as_json:
        say_json(result.to_dict())
    else:
        say(idler_text(result, name))


def _parsed(
    flags: LineFlags, questions: Questions, stage_rates: list[str]
) -> tuple[_Values, _Values, list[float]]:
    """The attributes, the options of `summarize` and the stage rates, in hours and metres."""
    from netmodel.network.input.attributes import ATTRIBUTES, Attribute
    from netmodel.network.input.units import Dimension

    problems: list[str] = []

    def parse(key: str, text: str, like: Attribute) -> Any:
        try:
            return like.parse(text)
        except LayoutError as error:
            problems.append(f"--{key.replace('_', '-')}: {error}")
            return 0

    age, share = Attribute("", "", Dimension.TIME), Attribute("", "", Dimension.RATIO)
    count = ATTRIBUTES["idler_tolerance"]
    kinds = {"risk": share, "confidence": share, "failed_sections": count}
    values = {key: parse(key, text, ATTRIBUTES[key]) for key, text in given(flags).items()}
    asked: _Values = {
        key: [int(parse(key, word, count)) for word in re.split(r"[,;\s]+", text.strip())]
        if key == "tolerances"
        else parse(key, text, kinds.get(key, age))
        for key, text in given(questions).items()
    }
    rates = [parse("stage_rate", text, ATTRIBUTES["idler_lambda"]) for text in stage_rates]
    if problems:
        raise LayoutError(*problems)
    return values, asked, rates


def _from_layout(
    file: Path, name: str | None, reading: object, changes: _Values
) -> tuple[str, str, _Values, list[str]]:
    """The element's name, its place for messages, its idler attributes, and the warnings."""
    from netmodel.network.input.attribute_values import read_values
    from netmodel.network.input.belts_on_arrows import belts_as_nodes
    from netmodel.network.input.findings import Findings
    from netmodel.network.input.headings import canonical
    from netmodel.network.input.overrides import overridden
    from netmodel.network.input.source_location import origin_of
    from netmodel.network.input.spelling import did_you_mean

    layout = belts_as_nodes(LayoutOptions(**vars(reading)).load(file))
    origin = origin_of(layout)
    elements = {str(node): data for node, data in layout.nodes(data=True)}
    if name is None:
        lines = [
            key for key, data in elements.items() if any(map(_is_idlers, map(canonical, data)))
        ]
        if len(lines) != 1:
            several = f"several elements have idlers: name one of {listed(lines)} after the file"
            raise LayoutError(origin.locate(several if lines else "no element has idler data"))
        name = lines[0]
    if name not in elements:
        hint = did_you_mean(name, list(elements))
        raise LayoutError(origin.locate(f"no element is named {quoted(name)}{hint}"))
    findings = Findings(origin)
    values = read_values(overridden(elements[name], changes), name, findings)
    findings.raise_problems()
    values = {key: value for key, value in values.items() if _is_idlers(key) or key == "length"}
    return name, f"{origin.locate('', name)}: ", values, list(findings.warnings())


def _is_idlers(key: str) -> bool:
    return key.startswith("idler")


def _line(values: _Values, stage_rates: list[float], risk: float | None) -> "Line":
    from netmodel.idlers import Stages
    from netmodel.idlers._from_attributes import line_for_risk

    if not stage_rates:
        return line_for_risk(values, risk)
    implied = {"idler_model": Stages.model, "idler_tolerance": len(stage_rates) - 1}
    ignored = [
        key
        for key, value in values.items()
        if key not in ("idler_stop", "idler_renewal") and implied.get(key) != value
    ]
    if ignored:
        raise LayoutError(
            f"stage rates describe a whole standby line, so {listed(ignored)} would be ignored: "
            "give one or the other"
        )
    return Stages(rates=stage_rates)
