"""How the fitted layout spends the time in which its rosters let it work."""

import math
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from netmodel.analysis.effort import Effort
from netmodel.engines.select import choose_engine
from netmodel.fitting.backtest.lost_time import MINE, REASONS, Hours, lost_time
from netmodel.fitting.reading.sheet import Period
from netmodel.fitting.stoppages.routes import Routes
from netmodel.fitting.time_spans import NEVER, merged
from netmodel.network.causes import carriers, shared_causes
from netmodel.network.input.source_location import Layout
from netmodel.network.model import Network
from netmodel.network.roster import WEEK
from netmodel.results import Certainty

_SECONDS_ALLOWED = 5.0
_STOPS_SIMULATED = 20_000
_MOST_WEEKS = 20_000
# Not the usual seed, or a simulated log would be tested against its own luck.
SEED = 1_000_003
_HOUR = timedelta(hours=1)
_REASON_OF = {"off roster": "off_roster", "planned": "planned", "start-up": "starting"}


class Modelled(NamedTuple):
    # For each face and for the mine, the shares of its rostered time that each reason takes.
    shares: dict[int, Hours]
    certainty: Certainty
    # How long it was simulated for.
    hours: float = math.inf


def modelled(network: Network, layout: Layout) -> Modelled:
    """A pausing face counts as working, and a bunker as a way through, as they must in a log."""
    plain = _routes_only(network)
    engine = choose_engine(plain)
    if engine.simulates:
        return _simulated(network, layout)
    result = engine.analyze(plain, Effort(time_limit=_SECONDS_ALLOWED))
    lost = {network.index[name]: 1 - chance for name, chance in result.routes.items()}
    certainties = [result.certainty_of("routes")]
    if len(lost) > 1:
        certainties.append(result.certainty_of("distribution"))
    lost[MINE] = result.standstill if len(lost) > 1 else next(iter(lost.values()))
    none = dict.fromkeys(REASONS, 0.0)
    return Modelled(
        {i: none | {"failures_and_delays": share} for i, share in lost.items()},
        max(certainties, key=["exact", "bounded", "estimated"].index),
    )


def _routes_only(network: Network) -> Network:
    """Without what changes only the size of the flow, so that more layouts are solved exactly."""
    elements = tuple(
        element._replace(cycle=None, storage=0.0, resume_level=1.0, cargo="")
        for element in network.elements
    )
    plain = replace(network, elements=elements, timetable=None)
    return plain if shared_causes(plain) else carriers(plain)


def _simulated(network: Network, layout: Layout) -> Modelled:
    from netmodel.simulation.stoppage_logs import stoppage_log

    hours = WEEK * min(math.ceil(_STOPS_SIMULATED / _rows_a_week(network)), _MOST_WEEKS)
    log = stoppage_log(layout, hours=hours, seed=SEED)
    rows: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for stop in log.stops:
        span = (stop.start - log.start) / _HOUR, ((stop.end or log.end) - log.start) / _HOUR
        reason = _REASON_OF.get(stop.cause, "failures_and_delays")
        rows.setdefault((reason, stop.element), []).append(span)
    down = {reason: [NEVER] * len(network.elements) for reason in REASONS}
    for (reason, name), spans in rows.items():
        down[reason][network.index[name]] = merged(*np.array(spans).T)
    shares = {}
    for subject, lost in lost_time(Routes(network, Period(0.0, hours)), down).items():
        rostered = hours - lost.hours["off_roster"]
        shares[subject] = {
            reason: each / rostered if rostered > 0 and reason != "off_roster" else 0.0
            for reason, each in lost.hours.items()
        }
    return Modelled(shares, "estimated", hours)


def _rows_a_week(network: Network) -> float:
    """Roughly. A cycle makes no rows, but costs the simulation as much."""
    elements = network.elements
    stops = sum(
        WEEK * (element.rates.lambda_ or 0)
        + (WEEK / element.maintenance.every if element.maintenance else 0)
        + (WEEK / element.cycle.hours / 20 if element.cycle else 0)
        for element in elements
    )
    starts = sum(bool(element.startup_time) for element in elements)
    breaks = sum(len(element.roster.windows) for element in elements if element.roster)
    return max(stops * (1 + starts / 4) + breaks * (1 + bool(starts)), 1e-3)
