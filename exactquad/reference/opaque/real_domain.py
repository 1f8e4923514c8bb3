"""NumPy's root of a negative float is NaN. Of a negative mpmath number it is complex, which the
function's author never saw. So what a function gives for mpmath numbers is checked on floats."""

import math
from typing import Any

import numpy as np

from exactquad.callables.calling import REJECTS_TYPE, Function, bare, one_number
from exactquad.errors import InputError

_EVERY = 8  # calls, one is checked though its value is real, as that of abs(np.sqrt(x)) is
_NEARBY = 2.0**-30  # of x: round-off makes a NaN at the very edge of a domain, but not around it


class NotReal(InputError):
    """The function returns NaN on a part of the range. As bad input, it ends all sampling."""


def _is_mpmath(y: Any) -> bool:
    return hasattr(y, "context") and hasattr(y, "imag")


class RealDomain:
    """The function, which raises `NotReal` where floats would leave its real domain."""

    def __init__(self, function: Function) -> None:
        self._function, self._calls, self._gives_floats = function, 0, True
        self.bare = bare(function)

    def __call__(self, x: Any) -> Any:
        y = self._function(x)
        if self._gives_floats and hasattr(x, "_mpf_") and _is_mpmath(y):
            self._calls += 1
            if y.imag or not self._calls % _EVERY:
                near = (float(x) * (1 + shift) for shift in (0, -_NEARBY, _NEARBY))
                if float(x) and all(map(self._is_outside, near)):
                    raise NotReal(f"it returned NaN at x = {float(x):.10g}")
        return y

    def _is_outside(self, x: float) -> bool:
        """A NaN can also come of an overflow, as ∞·0, which mpmath's numbers cure."""
        try:
            y = one_number(self._function(x))
            self._gives_floats = not _is_mpmath(y)
            if isinstance(y, float) and math.isnan(y):
                with np.errstate(invalid="raise"):
                    self._function(x)
        except FloatingPointError as error:
            return str(error).endswith(("sqrt", "power"))
        except Exception as error:
            self._gives_floats = not isinstance(error, REJECTS_TYPE)
        return False
