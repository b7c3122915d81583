"""Type aliases. Modules that must start quickly import this for type checking only."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Columns = dict[str, Array]
Potential = Callable[[Array], tuple[ArrayLike, ArrayLike, ArrayLike]]
