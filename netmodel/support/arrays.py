"""Type aliases for NumPy arrays, and random keys for hashing."""

import hashlib
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# A structured array: a table whose columns are named fields.
RecordArray: TypeAlias = NDArray[Any]


@lru_cache(maxsize=8)
def random_words(count: int) -> NDArray[np.uint64]:
    """The same random 64-bit numbers every time. A generator takes far longer to set up."""
    return np.frombuffer(hashlib.shake_128().digest(8 * count), np.uint64)
