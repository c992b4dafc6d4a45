"""The types of the arrays that calculations pass around."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
# For a formula that gives a number for a number, and an array for an array.
Values = TypeVar("Values", float, Array)
