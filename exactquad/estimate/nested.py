"""An estimate over the unit cube from values in floats: one adaptive rule inside another.

The rule is Clenshaw–Curtis, which samples the ends of each panel and so sees a jump beside them.
The variable is u = t²·(3 − 2t), which softens the faces and gives them no weight.
"""

import heapq
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from exactquad.budget import tick
from exactquad.errors import Refusal

Function = Callable[[Sequence[float]], complex]  # of a point, innermost axis first

_DEGREE, _TAIL = 16, 4  # the error of a panel is judged by its last Chebyshev coefficients
_FIRST_CUTS = {2: (0.2871, 0.5, 0.7309), 3: (0.4871,)}  # by the number of variables
_FINEST = 2.0**-46
_MOST_PANELS = 2000  # of one single integral
_MASS_TOLERANCE = 1e-3  # ∫|f| must settle this well, or only an iterated integral may exist
_ROUNDING = 2.0**-50  # of the mass
_MARGIN = 2.0**-20  # a climb stays this far from the faces, and no cut comes nearer to its top
_FIRST_REACH = 1 / 32  # of the cuts around a peak
_CLIMBS = 200  # steps toward the top of a peak

_ANGLES = np.pi * np.arange(_DEGREE + 1) / _DEGREE
_POINTS = ((1 - np.cos(_ANGLES)) / 2).tolist()
_TO_CHEBYSHEV = np.linalg.inv(np.cos(np.outer(_ANGLES, np.arange(_DEGREE + 1))))
_WEIGHTS = np.array([0 if k % 2 else 1 / (1 - k * k) for k in range(_DEGREE + 1)]) @ _TO_CHEBYSHEV


class Estimate(NamedTuple):
    """An integral, its error, and the integral of the absolute value."""

    value: complex
    error: float
    mass: float


class Cubature:
    """The cuts of each axis, which crowd around the highest of so many scattered ``samples``."""

    def __init__(self, f: Function, axes: int, samples: int) -> None:
        self._f = f
        top, self._typical = self._survey(axes, samples)
        self._cuts = [self._cuts_around(top, axis) for axis in range(axes)]

    def integral(self, tolerance: float) -> Estimate:
        """To about this share of the mass."""
        found = self._inner(len(self._cuts) - 1, (), tolerance)
        return found._replace(error=found.error + _ROUNDING * found.mass)

    def _at(self, ts: Sequence[float]) -> complex:
        weight, us = 1.0, []
        for t in ts:
            weight *= 6 * t * (1 - t)
            us.append(t * t * (3 - 2 * t))
        return weight and weight * self._f(us)

    def _survey(self, axes: int, samples: int) -> tuple[list[float], float]:
        """The top of the highest peak that is seen, and the mean size."""
        # Multiples of the roots of primes, modulo 1, fill the cube evenly.
        steps = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29][:axes])
        points: list[Any] = (np.outer(np.arange(1, samples + 1), steps) % 1).tolist()
        sizes = [abs(self._at(point)) for point in points]
        height, top = max(zip(sizes, points, strict=True))
        stride = samples ** (-1 / axes)
        for _ in range(_CLIMBS):
            moves = (
                [*top[:a], top[a] + s, *top[a + 1 :]]
                for a in range(axes)
                for s in (-stride, stride)
            )
            inside = (p for p in moves if all(_MARGIN < t < 1 - _MARGIN for t in p))
            best = max(((abs(self._at(p)), p) for p in inside), default=(height, top))
            if best[0] > height:
                height, top = best
            else:
                stride /= 2
        return top, sum(sizes) / samples

    def _cuts_around(self, top: list[float], axis: int) -> list[float]:
        cuts, reach = {0.0, *_FIRST_CUTS.get(len(top), ()), 1.0}, _FIRST_REACH
        height = abs(self._at(top))
        while reach > _MARGIN:
            beside = [t for t in (top[axis] - reach, top[axis] + reach) if 0 < t < 1]
            if any(abs(self._at([*top[:axis], t, *top[axis + 1 :]])) >= height / 2 for t in beside):
                break
            cuts |= {top[axis], *beside}
            reach /= 4
        return sorted(cuts)

    def _inner(self, axis: int, outer: tuple[float, ...], tolerance: float) -> Estimate:
        def panel(a: float, b: float) -> tuple[float, float, float, float, Estimate]:
            tick()
            points = [(a + (b - a) * t, *outer) for t in _POINTS]
            if axis:
                inner = [self._inner(axis - 1, point, tolerance / 4) for point in points]
                values, errors, masses = map(np.array, zip(*inner, strict=True))
            else:
                values = np.array([self._at(point) for point in points])
                errors, masses = np.zeros(len(points)), abs(values)
            own, doubt = ((b - a) * abs(_TO_CHEBYSHEV[-_TAIL:] @ y).sum() for y in (values, masses))
            value, error, mass = ((b - a) * (_WEIGHTS @ y) for y in (values, errors, masses))
            need = max(own / tolerance, doubt / _MASS_TOLERANCE)
            return -need, a, b, doubt, Estimate(value, own + error, mass)

        panels = [panel(a, b) for a, b in pairwise(self._cuts[axis])]
        heapq.heapify(panels)
        mass = sum(entry[-1].mass for entry in panels)
        while -panels[0][0] > max(mass, self._typical * _MASS_TOLERANCE):
            _, a, b, doubt, whole = panels[0]
            if b - a < _FINEST or len(panels) > _MOST_PANELS:
                if doubt > _MASS_TOLERANCE * mass and axis == len(self._cuts) - 1:
                    raise Refusal("the integrand's absolute value may not be integrable")
                break
            halves = panel(a, (a + b) / 2), panel((a + b) / 2, b)
            mass += sum(half[-1].mass for half in halves) - whole.mass
            heapq.heapreplace(panels, halves[0])
            heapq.heappush(panels, halves[1])
        return Estimate(*map(sum, zip(*(entry[-1] for entry in panels), strict=True)))
