"""Sharing replications among threads. The result is the same for any number of threads."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import reduce
from typing import NamedTuple, TypeVar

import numpy as np

from netmodel.simulation.replications.experiment import Experiment, Totals
from netmodel.simulation.replications.worker import Worker, load_kernel
from netmodel.support.arrays import RecordArray
from netmodel.support.machine import cores
from netmodel.support.progress import report_progress

# Of `Trial.work`: less than is worth a thread, and about a day's computing.
_BRIEF, _MOST_WORK = 1e5, 1e12
_MOST_BLOCKS = 64
_PROGRESS_SECONDS = 0.1

_T = TypeVar("_T")

_usual_jobs: ContextVar[int | None] = ContextVar("jobs", default=None)


class ExperimentOutput(NamedTuple):
    """An experiment's totals, and its histogram of tonnes by period."""

    totals: Totals
    tonnage: RecordArray

    def joined(self, later: "ExperimentOutput") -> "ExperimentOutput":
        return ExperimentOutput(
            self.totals.joined(later.totals), _merged(self.tonnage, later.tonnage)
        )


@contextmanager
def using_cores(jobs: int | None) -> Iterator[None]:
    """For the length of the block, experiments that name no `jobs` use this many."""
    token = _usual_jobs.set(jobs)
    try:
        yield
    finally:
        _usual_jobs.reset(token)


def run_experiment(
    experiment: Experiment, jobs: int | None, task: str = "Simulating"
) -> ExperimentOutput:
    results, workers = _share_out([experiment], jobs, task, Worker.run)
    return ExperimentOutput(
        reduce(Totals.joined, results[0]), reduce(_merged, (p.tonnage for p in workers))
    )


def totals_of_each(
    experiments: Sequence[Experiment], task: str, jobs: int | None = None
) -> list[Totals]:
    """Several experiments, run at once."""
    if not experiments:
        return []
    results, _ = _share_out(experiments, jobs, task, Worker.run)
    return [reduce(Totals.joined, blocks) for blocks in results]


def totals_by_run(
    experiment: Experiment, jobs: int | None, task: str = "Simulating"
) -> list[Totals]:
    def run_singly(worker: Worker, runs: range) -> list[Totals]:
        return [worker.run(range(run, run + 1)) for run in runs]

    results, _ = _share_out([experiment], jobs, task, run_singly)
    return [totals for block in results[0] for totals in block]


def read_traces(
    experiment: Experiment,
    jobs: int | None,
    read: Callable[[RecordArray], _T],
    task: str = "Simulating",
) -> list[tuple[_T, float]]:
    """What `read` makes of each trace, and its weight. A run's weights add up to 1."""

    def read_block(worker: Worker, runs: range) -> list[tuple[_T, float]]:
        return [(read(trace), weight) for run in runs for trace, weight in worker.traces_of(run)]

    results, _ = _share_out([experiment], jobs, task, read_block)
    return [item for block in results[0] for item in block]


def check_run_time(experiments: Sequence[Experiment]) -> None:
    if sum(experiment.work for experiment in experiments) > _MOST_WORK:
        raise experiments[0].model.network.refusal(
            "this simulation would take days. Ask for fewer hours or runs, or less precision, "
            "and check the units of the rates",
        )


def _merged(first: RecordArray, second: RecordArray) -> RecordArray:
    both = first.copy()
    both["count"] += second["count"]
    both["largest"] = np.maximum(first["largest"], second["largest"])
    return both


def _blocks(experiment: Experiment) -> list[range]:
    # Each block has a cost of its own, so past the first few they are made longer.
    most = max(int(experiment.work / _BRIEF), 1)
    count = min(most, 4 + most // 5, _MOST_BLOCKS)
    size = math.ceil(len(experiment.runs) / count)
    return [experiment.runs[first : first + size] for first in range(0, len(experiment.runs), size)]


def _share_out(
    experiments: Sequence[Experiment],
    jobs: int | None,
    task: str,
    act: Callable[[Worker, range], _T],
) -> tuple[list[list[_T]], list[Worker]]:
    """The outcome of each block of each experiment, and each thread's last worker."""
    check_run_time(experiments)
    halt = np.zeros(1, np.bool_)
    workers: dict[int, Worker] = {}

    def run_block(experiment: Experiment, runs: range) -> _T:
        worker = workers.get(threading.get_ident())
        worker = worker.turned_to(experiment) if worker else Worker(experiment, halt)
        workers[threading.get_ident()] = worker
        return act(worker, runs)

    if sum(experiment.work for experiment in experiments) < _BRIEF:
        return [[run_block(experiment, experiment.runs)] for experiment in experiments], list(
            workers.values()
        )
    # Any compiling is done here, where Ctrl-C can interrupt it.
    for experiment in experiments:
        load_kernel(experiment)
    blocks = [_blocks(experiment) for experiment in experiments]
    threads = min(jobs or _usual_jobs.get() or cores(), sum(map(len, blocks)))
    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [
                [pool.submit(run_block, experiment, runs) for runs in of_trial]
                for experiment, of_trial in zip(experiments, blocks, strict=True)
            ]
            pending = [future for of_trial in futures for future in of_trial]
            total, shown = len(pending), 0.0
            runs_per_block = len(blocks[0][0])
            while pending := list(wait(pending, _PROGRESS_SECONDS).not_done):
                in_hand = sum(worker.share_of_run_done for worker in list(workers.values()))
                done = total - len(pending) + in_hand / runs_per_block
                shown = min(max(shown, done / total), 1.0)
                report_progress(task, shown)
        except BaseException:
            halt[0] = True
            pool.shutdown(cancel_futures=True)
            raise
    return [[future.result() for future in of_trial] for of_trial in futures], list(
        workers.values()
    )
