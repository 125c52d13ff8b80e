"""Sparing the garbage collector work that finds nothing."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 50_000


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many small objects and no cycles. Collecting can double its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
                # Move the new objects to the oldest generation, or each one would scan them all.
                gc.freeze()
                gc.unfreeze()
            gc.enable()


def collect_seldom() -> None:
    """For a process of our own. Scanning the loaded modules is a quarter of a short command."""
    gc.set_threshold(_MANY, 4, 4)
    # The last collection would only free memory that is about to be given back.
    atexit.register(gc.freeze)
