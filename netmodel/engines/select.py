"""The one choice of engine, for `analyze` and for every study."""

from netmodel.engines.analytic import AnalyticEngine
from netmodel.engines.closed_form import ClosedFormEngine
from netmodel.engines.protocol import ConditionalEngine, Engine
from netmodel.engines.simulated import SimulationEngine
from netmodel.errors import LayoutError
from netmodel.network.features import BASIC, Feature, features_of, in_words
from netmodel.network.model import Network

# The most certain first.
ENGINES: tuple[Engine, ...] = (AnalyticEngine(), ClosedFormEngine(), SimulationEngine())


def engine_for(features: frozenset[Feature], network: Network | None = None) -> Engine:
    """The first engine that models all of `features`. If none does, the layout is refused.

    An engine that suits only some networks is chosen only if `network` is given, and is one.
    """
    for engine in ENGINES:
        if features <= engine.models and (
            not isinstance(engine, ConditionalEngine) or (network and engine.applies_to(network))
        ):
            return engine
    unclaimed = features.difference(*(engine.models for engine in ENGINES))
    what = in_words(unclaimed) or f"{in_words(features - BASIC)} together"
    raise LayoutError(f"netmodel cannot model {what}", code="not-modelled")


def choose_engine(network: Network) -> Engine:
    try:
        return engine_for(features_of(network), network)
    except LayoutError as error:
        raise error.within(network.file) from None
