"""Seeded random numbers, rounded so that a model prints in a few lines."""

import math
import random
import zlib
from typing import Any

Keys = dict[str, Any]  # those of a model file


class Draw:
    """A stream of random numbers that depends only on a name and a seed."""

    def __init__(self, name: str, seed: int) -> None:
        self._random = random.Random(zlib.crc32(name.encode()) * 10**9 + seed)

    def uniform(self, low: float, high: float) -> float:
        """Uniform between the two."""
        return rounded(self._random.uniform(low, high))

    def log(self, low: float, high: float) -> float:
        """Uniform in the logarithm."""
        return rounded(math.exp(self._random.uniform(math.log(low), math.log(high))))

    def signed(self, low: float, high: float) -> float:
        """Uniform in the logarithm, with either sign."""
        return self.sign() * self.log(low, high)

    def sign(self) -> int:
        """1 or -1."""
        return 1 if self.chance(0.5) else -1

    def chance(self, probability: float) -> bool:
        """True with this probability."""
        return self._random.random() < probability

    def sphere(self, count: int, radius: float) -> list[float]:
        """A point on a sphere."""
        point = [self.uniform(-1, 1) for _ in range(count)]
        return [rounded(radius * x / math.hypot(*point)) for x in point]


def rounded(value: float) -> float:
    """To six figures."""
    return float(f"{value:.6g}")
