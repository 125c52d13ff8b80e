"""Type aliases for NumPy arrays."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# A structured array: a table whose columns are named fields.
RecordArray: TypeAlias = NDArray[Any]
