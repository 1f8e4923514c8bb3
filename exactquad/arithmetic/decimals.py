"""Decimals: read exactly, and rounded once at the end."""

import decimal
import math
from typing import Any

from exactquad.arithmetic.rational import InRationals


class DecimalArithmetic(InRationals):
    """Results are rounded by the `decimal` context that was current when the work began."""

    name = "decimal"

    def __init__(self) -> None:
        self._context = decimal.getcontext().copy()
        self.bits = math.ceil(self._context.prec * math.log2(10)) + 1

    def finish(self, number: Any) -> decimal.Decimal:
        return self._context.divide(int(number.numerator), int(number.denominator))
