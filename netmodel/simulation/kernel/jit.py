"""How the kernel is compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from netmodel.reliability import time_distributions
from netmodel.simulation.kernel.linking import PART_COMPILER, WHOLE_COMPILER
from netmodel.support.machine import compiled_and_kept

_F = TypeVar("_F", bound=Callable[..., Any])

# Casts. An unsigned index is spared the test for a negative one, and a constant that has been cast
# does not get a function compiled specially for it.
bool_: Any = np.bool_
float64: Any = np.float64
int64: Any = np.int64
uint32: Any = np.uint32
uint64: Any = np.uint64

# The kernel allocates nothing, and counting references to its tables would cost more than it does.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_rewrites": True}
_PART = _OPTIONS | {
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": PART_COMPILER,
}
_WHOLE = _OPTIONS | {"pipeline_class": WHOLE_COMPILER}


def compiled(function: _F) -> _F:
    """A part of the kernel, callable only from other parts. Its code exists once."""
    return cast(_F, numba.njit(forceinline=False, **_PART)(function))


def inlined(function: _F) -> _F:
    """A part that is too small, or called too often, to be worth a call."""
    return cast(_F, numba.njit(forceinline=True, **_PART)(function))


@inlined
def least(first: Any, second: Any) -> Any:
    """`min`, in one instruction, since it need not look for NaN."""
    return first if first < second else second


@inlined
def greatest(first: Any, second: Any) -> Any:
    return first if first > second else second


def entry_point(function: _F) -> _F:
    """A function that Python calls. It frees the GIL, and is kept on disk where that is allowed."""
    return compiled_and_kept(function, no_cfunc_wrapper=True, **_WHOLE)


def plug_in(function: Callable[..., object], *example: object) -> object:
    """`function`, compiled for arguments like `example`, in a form that the kernel can be handed.

    It is compiled and cached apart from the kernel, so only those who need it wait for it.
    """
    dispatcher: Any = compiled_and_kept(function, no_cpython_wrapper=True, **_WHOLE)
    signature = tuple(map(numba.typeof, example))
    dispatcher.compile(signature)
    handle = numba.types.CompileResultWAP(dispatcher.overloads[signature])
    # Numba would otherwise work this out at every call.
    handle._numba_type_ = numba.typeof(handle)
    return handle


def source_digest() -> int:
    """A number that changes with any file of the kernel. Numba itself watches only one."""
    # The kernel also compiles in the codes of the time distributions.
    files = [*sorted(Path(__file__).parent.glob("*.py")), Path(time_distributions.__file__)]
    digest = hashlib.blake2b(b"".join(file.read_bytes() for file in files), digest_size=7)
    return int.from_bytes(digest.digest())
