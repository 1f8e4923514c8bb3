"""Exact complex numbers, so that complex floats too are rounded only once."""

from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq


@dataclass(frozen=True, slots=True)
class Gaussian:
    """real + i·imag with rational parts. It mixes with rationals, and divides only by them."""

    real: mpq
    imag: mpq

    def __add__(self, other: Any) -> "Gaussian":
        return Gaussian(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other: Any) -> "Gaussian":
        return Gaussian(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Any) -> "Gaussian":
        return self + other * -1

    def __rsub__(self, other: Any) -> "Gaussian":
        return self * -1 + other

    def __truediv__(self, other: Any) -> "Gaussian":
        return Gaussian(self.real / other, self.imag / other)
