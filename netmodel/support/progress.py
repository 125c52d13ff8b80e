"""How long work tells whoever is watching how far it has got."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def report_progress(task: str, share_done: float) -> None:
    """Say that `task` is `share_done` (0 to 1) complete. Cheap when nobody watches."""
    if watcher := _watcher.get():
        watcher(task, share_done)


@contextmanager
def watching(watcher: Watcher | None) -> Iterator[None]:
    """Send progress to `watcher` for the length of the block; `None` silences inner work."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
