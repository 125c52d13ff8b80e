"""Sharing runs among threads. Blocks are cut and added up alike for any number of them."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import reduce
from typing import NamedTuple, TypeVar

import numpy as np

from netmodel.simulation.build.validation import refusal
from netmodel.simulation.kernel.state import Table
from netmodel.simulation.replications.worker import Player, Tally, Trial
from netmodel.support.machine import cores
from netmodel.support.progress import report_progress

# Of `Trial.work`: less than is worth a thread, and about a day's computing.
_BRIEF, _MOST_WORK = 1e5, 1e12
_MOST_BLOCKS = 64
_PROGRESS_SECONDS = 0.1

_T = TypeVar("_T")


class Played(NamedTuple):
    """A trial's sums, and its count of periods by tonnage."""

    tally: Tally
    tonnage: Table

    def joined(self, later: "Played") -> "Played":
        return Played(self.tally.joined(later.tally), _merged(self.tonnage, later.tonnage))


def play(trial: Trial, jobs: int | None, task: str = "Simulating") -> Played:
    results, players = _share_out([trial], jobs, task, Player.play)
    return Played(reduce(Tally.joined, results[0]), reduce(_merged, (p.tonnage for p in players)))


def tally_of_each(trials: Sequence[Trial], task: str) -> list[Tally]:
    """Several trials, played at once."""
    results, _ = _share_out(trials, None, task, Player.play)
    return [reduce(Tally.joined, blocks) for blocks in results]


def read_traces(
    trial: Trial, jobs: int | None, read: Callable[[Table], _T], task: str = "Simulating"
) -> list[_T]:
    """What `read` makes of each run's trace."""

    def read_block(player: Player, runs: range) -> list[_T]:
        return [read(player.trace_of(run)) for run in runs]

    results, _ = _share_out([trial], jobs, task, read_block)
    return [item for block in results[0] for item in block]


def refuse_endless(trials: Sequence[Trial]) -> None:
    if sum(trial.work for trial in trials) > _MOST_WORK:
        raise refusal(
            trials[0].model.network,
            "this simulation would take days. Ask for fewer hours or runs, or less precision, "
            "and check the units of the rates",
        )


def _merged(first: Table, second: Table) -> Table:
    both = first.copy()
    both["count"] += second["count"]
    both["largest"] = np.maximum(first["largest"], second["largest"])
    return both


def _blocks(trial: Trial) -> list[range]:
    count = min(max(int(trial.work / _BRIEF), 1), _MOST_BLOCKS)
    size = math.ceil(len(trial.runs) / count)
    return [trial.runs[first : first + size] for first in range(0, len(trial.runs), size)]


def _share_out(
    trials: Sequence[Trial], jobs: int | None, task: str, act: Callable[[Player, range], _T]
) -> tuple[list[list[_T]], list[Player]]:
    """The outcome of each block of each trial, and each thread's last player."""
    refuse_endless(trials)
    halt = np.zeros(1, np.bool_)
    players: dict[int, Player] = {}

    def play_block(trial: Trial, runs: range) -> _T:
        player = players.get(threading.get_ident())
        if player is None or player.trial is not trial:
            player = players[threading.get_ident()] = Player(trial, halt, player)
        return act(player, runs)

    if sum(trial.work for trial in trials) < _BRIEF:
        return [[play_block(trial, trial.runs)] for trial in trials], list(players.values())
    # Any compiling is done here, where Ctrl-C can interrupt it.
    Player(trials[0], halt).play(range(0))
    blocks = [_blocks(trial) for trial in trials]
    threads = min(jobs or cores(), sum(map(len, blocks)))
    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [
                [pool.submit(play_block, trial, runs) for runs in own]
                for trial, own in zip(trials, blocks, strict=True)
            ]
            pending = [future for own in futures for future in own]
            total, shown = len(pending), 0.0
            runs_per_block = len(blocks[0][0])
            while pending := list(wait(pending, _PROGRESS_SECONDS).not_done):
                in_hand = sum(player.share_of_run_done for player in list(players.values()))
                done = total - len(pending) + in_hand / runs_per_block
                shown = min(max(shown, done / total), 1.0)
                report_progress(task, shown)
        except BaseException:
            halt[0] = True
            pool.shutdown(cancel_futures=True)
            raise
    return [[future.result() for future in own] for own in futures], list(players.values())
