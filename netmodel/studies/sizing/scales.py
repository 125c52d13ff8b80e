"""The values that `size` may try for each attribute."""

import math

from netmodel.errors import LayoutError, listed
from netmodel.network.belt_size import NEEDED, STANDARD_WIDTHS
from netmodel.studies.scenarios.targets import Target
from netmodel.studies.scenarios.variables import Variable
from netmodel.studies.scenarios.variants import CAMPAIGN, Variants
from netmodel.studies.sizing.threshold_search import Scale

# The most tried: in hours of all the faces' peaks for a storage, and in such peaks for a flow.
_BY_INFLOW = {"storage": 256, "capacity": 1024, "inflow": 1024}
_SCALES = {
    "mttr": Scale(1e6, 1, 1e-9),
    "mu": Scale(1e-6, 1, 1e9),
    "mtbf": Scale(1e-4, 100, 1e12),
    "lambda": Scale(1e4, 0.01, 1e-12),
    "gamma": Scale(1e6, 0.02, 1e-12),
    "availability": Scale(1e-6, 0.98, 1),
    "idler_life": Scale(1, 2e4, 1e8),
    "idler_stop": Scale(1e6, 1, 1e-9),
    "belt_speed": Scale(0.01, 2, 15),
    "lambda_per_km": Scale(1e4, 0.01, 1e-12),
    "startup_time": Scale(100, 0.05, 1e-5),
    "changeover": Scale(1000, 0.5, 1e-5),
}
_OTHERS = ("belt_width", "peak_inflow", "derated_to", f"{CAMPAIGN}CARGO", "crews")
# The highest peak tried, over the mean; and the longest campaign, over the whole timetable.
_MOST_PEAKED, _LONGEST_CAMPAIGN = 256, 64


def scale_for(variable: Variable, variants: Variants, target: Target) -> Scale:
    name, network = variable.attribute.name, variants.network
    if name == "inflow" and target.figure == "k_n":
        raise LayoutError("more inflow does not raise K_n: give the target in t/h or tonnes a year")
    if name in ("belt_width", "belt_speed"):
        _refuse_half_sizes(variable, variants)
    if name == "belt_width":
        return Scale(STANDARD_WIDTHS[0], 1.0, STANDARD_WIDTHS[-1], series=STANDARD_WIDTHS)
    if name == "crews":
        return Scale(1.0, 1.0, float(len(network.elements)), is_whole=True)
    if name == "derated_to":
        return Scale(0.0, 0.5, 1.0)
    if name.startswith(CAMPAIGN) and network.timetable:
        hours = network.timetable.hours
        return Scale(0.0, variable.present or hours, _LONGEST_CAMPAIGN * hours, may_peak=True)
    if name in _BY_INFLOW:
        return _by_inflow(variable, variants)
    if name == "peak_inflow":
        mean = max(network.elements[i].inflow for i, _ in variable.members)
        if not mean:
            raise LayoutError("only a face with an inflow has a peak")
        meanest, start, most_generous = _MOST_PEAKED * mean, 2 * mean, mean
    elif name in _SCALES:
        meanest, start, most_generous = map(float, _SCALES[name][:3])
    else:
        sizable = ", ".join([*_BY_INFLOW, *_SCALES, *_OTHERS])
        raise LayoutError(f"{name} cannot be sized; sweep it instead. These can: {sizable}")
    present = variable.present or start
    is_within = min(meanest, most_generous) < present < max(meanest, most_generous)
    return Scale(meanest, present if is_within else start, most_generous, is_open=True)


def _refuse_half_sizes(variable: Variable, variants: Variants) -> None:
    belts = variants.elements(dict(variable.edits(1.0))).values()
    if names := [belt.name for belt in belts if not belt.size]:
        others = " and ".join(key for key in NEEDED if key != variable.attribute.name)
        raise LayoutError(f"it sets no capacity without {others}. Give those to {listed(names)}")


def _by_inflow(variable: Variable, variants: Variants) -> Scale:
    name, elements = variable.attribute.name, variants.network.elements
    # What arrives while the faces work, which a mean over calendar time would understate.
    peaks = math.fsum(element.peak for element in elements)
    least, start, most = (float(f"{end * peaks:.4g}") for end in (0, 1, _BY_INFLOW[name]))
    if name == "storage":
        levels = [elements[i].resume_level for i, _ in variable.members]
        least = max((tonnes for tonnes in levels if tonnes > 1), default=0.0)
        return Scale(least, max(start, least), max(most, least))
    if name == "inflow":
        stated = [variants.values[i] for i, _ in variable.members]
        most = min([most, *(face["peak_inflow"] for face in stated if "cycle_time" in face)])
    # One face, or one bunker's feeder, may crowd out others that have nowhere to wait.
    return Scale(least, min(start, most), most, may_peak=True)
