"""The work that is sent to a worker: a few scenarios, each by the engine that suits it."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from netmodel._version import __version__
from netmodel.analysis.effort import Effort
from netmodel.analysis.mean_throughput import Throughput
from netmodel.analysis.solver.vectorised import mean_throughputs
from netmodel.errors import LayoutError
from netmodel.network.features import stores, why_simulate
from netmodel.network.model import Element, Network
from netmodel.studies.scenarios.outcomes import Outcome, failure
from netmodel.studies.scenarios.variants import WHOLE, Scenario, Variants
from netmodel.support.progress import watching

if TYPE_CHECKING:
    from netmodel.engines.control_variates import Runs

# Fewer scenarios than this are quicker one by one.
_FEWEST_IN_BATCH = 4
# The most scenarios in one task, and the most elements that they may have between them.
_BATCH, _BATCH_ELEMENTS = 256, 200_000
_ONE_BY_ONE_ELEMENTS = 500


class Method(NamedTuple):
    """How a study solves its scenarios."""

    effort: Effort
    runs: "Runs | None" = None
    # Scenarios to a task. It never depends on the workers, since the last digits depend on it.
    task_size: int = 1
    is_batched: bool = False


class Task(NamedTuple):
    variants: Variants
    scenarios: Sequence[Scenario]
    method: Method
    version: str = __version__


def exact_method(variants: Variants, samples: Sequence[Network], effort: Effort) -> Method:
    """For scenarios like `samples`, none of which needs simulation."""
    network = variants.network
    changed = [
        {i: own for i, own in enumerate(sample.elements) if own is not network.elements[i]}
        for sample in samples
        if sample.inflow
    ]
    size = len(network.elements)
    if changed and mean_throughputs(network, changed) is not None:
        return Method(effort, None, min(max(_BATCH_ELEMENTS // size, 1), _BATCH), is_batched=True)
    return Method(effort, None, max(_ONE_BY_ONE_ELEMENTS // (size + 20), 1))


def solve(task: Task, jobs: int | None = 1) -> list[Outcome]:
    """An outcome for each scenario. One that fails says why, and costs the others nothing."""
    if task.version != __version__:
        raise RuntimeError(f"the worker has netmodel {__version__}, not {task.version}")
    with watching(None):
        solved = _in_batch(task) if len(task.scenarios) >= _FEWEST_IN_BATCH else {}
        return [
            solved.get(number) or _alone(task, scenario, jobs)
            for number, scenario in enumerate(task.scenarios)
        ]


def _in_batch(task: Task) -> dict[int, Outcome]:
    network = task.variants.network
    if not task.method.is_batched or network.failures == "interlocked":
        return {}
    # A batch knows nothing of what needs simulation, so each scenario must be rid of all that.
    beyond = {i for i, element in enumerate(network.elements) if _is_simulated(element)}
    plain: dict[int, dict[int, Element]] = {}
    for number, scenario in enumerate(task.scenarios):
        try:
            changed = task.variants.elements(scenario)
            if beyond or network.crews or WHOLE in scenario:
                is_plain = not why_simulate(task.variants.build(scenario))
            else:
                is_plain = not any(map(_is_simulated, changed.values()))
        except Exception:
            continue
        if is_plain:
            plain[number] = changed
    inflows = {number: _inflow(network, changed) for number, changed in plain.items()}
    plain = {number: changed for number, changed in plain.items() if inflows[number]}
    means = mean_throughputs(network, list(plain.values())) if plain else None
    if means is None:
        return {}
    return {
        number: Outcome(mean, mean, mean, inflows[number], "exact")
        for number, mean in zip(plain, means.tolist(), strict=True)
    }


def _is_simulated(element: Element) -> bool:
    return element.maintenance is not None or stores(element)


def _inflow(network: Network, changed: dict[int, Element]) -> float:
    elements = network.elements
    for i, element in changed.items():
        if element.inflow != elements[i].inflow:
            return math.fsum([changed.get(j, own).inflow for j, own in enumerate(elements)])
    return network.inflow


def _alone(task: Task, scenario: Scenario, jobs: int | None) -> Outcome:
    try:
        network = task.variants.build(scenario)
        if not network.inflow:
            return failure("no inflow")
        if why_simulate(network):
            # Imported late: it loads numba.
            from netmodel.engines.control_variates import simulated

            return simulated(network, task.method.runs, task.method.effort, jobs)
        answer = Throughput(network, task.method.effort)
        return Outcome(answer.mean, *answer.bounds, network.inflow, answer.certainty)
    except LayoutError as error:
        return failure("; ".join(error.problems))
    except Exception as error:
        return failure(f"{type(error).__name__}: {error}")
