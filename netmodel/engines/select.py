"""The one choice of engine, for `analyze` and for every study."""

from netmodel.engines.analytic import AnalyticEngine
from netmodel.engines.protocol import Engine
from netmodel.engines.simulated import SimulationEngine
from netmodel.errors import LayoutError
from netmodel.network.features import BASIC, Feature, features_of, in_words
from netmodel.network.model import Network

# The most certain first.
ENGINES: tuple[Engine, ...] = (AnalyticEngine(), SimulationEngine())


def engine_for(features: frozenset[Feature]) -> Engine:
    """The first engine that models all of `features`. If none does, the layout is refused."""
    for engine in ENGINES:
        if features <= engine.models:
            return engine
    unclaimed = features.difference(*(engine.models for engine in ENGINES))
    what = in_words(unclaimed) or f"{in_words(features - BASIC)} together"
    raise LayoutError(f"netmodel cannot model {what}", code="not-modelled")


def choose_engine(network: Network) -> Engine:
    try:
        return engine_for(features_of(network))
    except LayoutError as error:
        raise error.within(network.file) from None
