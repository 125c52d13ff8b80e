"""What this computer allows: its cores, and keeping compiled code on disk."""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

_F = TypeVar("_F", bound=Callable[..., Any])


def cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def compiled_and_kept(function: _F, **options: object) -> _F:
    """`function` under numba, free of the GIL, and kept on disk if any folder can be written."""
    import numba

    from netmodel.support.compiling import keep_on_disk, let_ctrl_c_stop

    compiled: Any = numba.njit(nogil=True, **options)(function)
    # With NUMBA_DISABLE_JIT set, it is the function itself.
    if compiled is not function:
        keep_on_disk(compiled)
        let_ctrl_c_stop(compiled)
    return cast(_F, compiled)
