"""Panels on a side. Each has a polynomial, which must reproduce every sample ever taken in it.

The polynomial interpolates at Chebyshev points, so its integral is the Clenshaw–Curtis rule. A
peak that the survey or a wider panel has glimpsed stays an error until it is resolved.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from exactquad.estimate.floats.calling import Array, or_zero
from exactquad.estimate.floats.sides import Side

_DEGREE = 16
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_MEANS = np.array([0 if k % 2 else 1 / (1 - k * k) for k in range(_DEGREE + 1)])  # of each T_k
_WEIGHTS = np.linalg.solve(chebyshev.chebvander(_NODES, _DEGREE).T, _MEANS)
_MOST_MOVE = (_NODES[1] - _NODES[0]) / 3  # of a node by rounding, for the nodes to stay apart

_ROUNDING = 8  # epsilons by which a sample and a polynomial through its like may differ
_BIAS = 3  # epsilons by which all the function's values may be off in the same direction
_TAIL_SHARE = 8  # at a jump, the error is up to this many times the last coefficients
_NARROWEST = 4  # spacings of floats
_MAGNIFICATION = 1024  # noise looks the same in a panel this much narrower; a kink or wave does not
_STALLED = 1 / 8  # of a panel's misfit: if both halves keep more, it may be noise
_NOISE_SHARE = 1 / 32  # of the misfit: with that much roughness in a narrow part, it is noise
_NARROW_STARTS = (0.3, 0.6)  # shares of a panel at which its narrow parts begin
_LEAST_NARROW = 256  # spacings of floats, for the nodes of such a part to stay apart
_CROWD = 2**10  # samples that repay a loop's turn for one panel
_BLOCK = 2**14  # samples whose arrays fit in the processor's cache

_PANEL = np.dtype(
    [
        *((name, float) for name in ("low", "high", "mass", "misfit", "error")),
        ("value", complex),
        ("shell", int),
        ("is_open", bool),  # halving it may still lower its error
    ]
)


class Panels:
    """The ``rows`` begin as a side's shells, from depth ``first`` to ``last``. If it ``closes``,
    the last of them reaches to the end itself."""

    def __init__(self, side: Side, first: int, last: int, closes: bool = False) -> None:
        self.side, self.first, self.last = side, first, last
        shells = np.arange(first, last)
        edges = (
            side.distance(shells),
            side.distance(shells + 1) * ((shells + 1 < last) | (not closes)),
        )
        rising = slice(None, None, 1 if side.is_tail else -1)
        self._surveyed = side.t[rising], or_zero(side.y)[rising]
        self._t, self._y = np.empty(0), np.empty(0)  # at the nodes so far, with t rising
        self.rows = self._fitted(np.minimum(*edges), np.maximum(*edges), shells)

    def halve(self, chosen: Array) -> None:
        """Replace these rows by their halves, unless what is left of their error is noise."""
        old = self.rows[chosen]
        middle = old["low"] / 2 + old["high"] / 2
        low, high = np.append(old["low"], middle), np.append(middle, old["high"])
        new = self._fitted(low, high, np.tile(old["shell"], 2))
        stalled = np.tile(np.minimum(*np.split(new["misfit"], 2)) > _STALLED * old["misfit"], 2)
        suspects = new[stalled := stalled & new["is_open"]]
        noise = roughness(self.side, suspects["low"], suspects["high"], _MAGNIFICATION)
        new["is_open"][stalled] = noise < _NOISE_SHARE * suspects["misfit"]
        self.rows = np.append(self.rows[~chosen], new)

    def apply(self, nodes: Array, weights: Array) -> None:
        """Take each value from another rule on [−1, 1], whose weights add up to 1."""
        low, high = self.rows["low"], self.rows["high"]
        series = _interpolate(self.side, low, high)[2]
        t, y = _sample(self.side, low, high, nodes)
        # The rule is exact for the polynomial, so the rounding of its nodes need not count.
        rest = y - _clenshaw(_local(t, low[:, None], high[:, None]).T, series.T).T
        change = (high - low) * (np.nan_to_num(rest) @ weights)
        self.rows["value"] += change
        self.rows["error"] += abs(change)

    def by_shell(self, field: str) -> Array:
        """The sums of a field, in the order of depth."""
        order = np.argsort(self.rows["shell"], kind="stable")
        starts = np.searchsorted(self.rows["shell"][order], np.arange(self.first, self.last))
        return np.add.reduceat(self.rows[field][order], starts) if len(starts) else np.empty(0)

    def hand_back_samples(self) -> None:
        """Give the side all that was sampled here, if it may change what a failure means."""
        if np.isnan(self._y).any() or np.isnan(self.side.y).any():
            self.side.keep(self._t, self._y)

    def _fitted(self, low: Array, high: Array, shells: Array) -> Array:
        side, rows, width = self.side, np.zeros(len(low), _PANEL), high - low
        t, raw, series = _interpolate(side, low, high)
        y, tail = or_zero(raw), abs(series[:, -3:]).max(axis=1)
        worst, mean = self._misfits(low, high, series)
        order = np.argsort(t := np.append(self._t, t), kind="stable")
        self._t, self._y = t[order], np.append(self._y, raw)[order]
        misfit, size = np.maximum(worst, tail), abs(y).max(axis=1)
        is_rounding = misfit <= _ROUNDING * side.f.epsilon * size
        rows["low"], rows["high"], rows["shell"], rows["misfit"] = low, high, shells, misfit
        rows["value"], rows["mass"] = width * (series @ _MEANS), width * (abs(y) @ _WEIGHTS)
        one_sign = abs(y.sum(axis=1)) == abs(y).sum(axis=1)
        rows["mass"][one_sign] = abs(rows["value"][one_sign])  # which allows for rounded nodes
        unresolved = np.maximum(worst, _TAIL_SHARE * tail) * (width + side.spacing(high))
        rows["error"] = np.where(is_rounding, width * np.maximum(mean, tail), unresolved)
        rows["error"] += _BIAS * side.f.epsilon * rows["mass"]
        rows["is_open"] = ~is_rounding & (width > _NARROWEST * side.spacing(high))
        return rows

    def _misfits(self, low: Array, high: Array, series: Array) -> tuple[Array, Array]:
        """The largest and the mean difference of each polynomial from the earlier samples."""
        worst, total, count = np.zeros((3, len(low)))
        for t, y in (self._surveyed, (self._t, or_zero(self._y))):
            starts, stops = np.searchsorted(t, low), np.searchsorted(t, high, "right")
            count += stops - starts
            for owner, chosen in _blocks(starts, stops):
                local = _local(t[chosen], low[owner], high[owner])
                misses = abs(y[chosen] - _clenshaw(local, series.T[:, owner]))
                if isinstance(owner, int):
                    worst[owner] = np.maximum(worst[owner], misses.max())
                    total[owner] += misses.sum()
                else:
                    np.maximum.at(worst, owner, misses)
                    np.add.at(total, owner, misses)
        return worst, total / np.maximum(count, 1)


def _blocks(starts: Array, stops: Array) -> Iterator[tuple[int | Array, slice | Array]]:
    """Panels with their samples, from starts to stops: a crowded one alone, the rest together."""
    is_crowded = stops - starts >= _CROWD
    for k in np.flatnonzero(is_crowded).tolist():
        for start in range(starts[k], stops[k], _BLOCK):
            yield k, slice(start, min(start + _BLOCK, stops[k]))
    if (counts := np.where(is_crowded, 0, stops - starts)).any():
        owner = np.repeat(np.arange(len(starts)), counts)
        yield owner, np.arange(len(owner)) + (stops - np.cumsum(counts))[owner]


def _clenshaw(x: Array, series: Array) -> Array:
    """Chebyshev series, by rising degree along the first axis, at x.

    NumPy's `chebval` does the same with a new array at each step, in thrice the time.
    """
    twice = 2 * x
    b, b_before, spare = np.zeros((3, *x.shape), series.dtype)
    for coefficient in series[:0:-1]:
        np.multiply(twice, b, out=spare)
        spare -= b_before
        spare += coefficient
        b, b_before, spare = spare, b, b_before
    return series[0] + (x * b - b_before)


def roughness(side: Side, low: Array, high: Array, magnification: int) -> Array:
    """How far the function is from a polynomial on narrow parts of each panel. The smoother of
    two parts counts, since one may hold a jump."""
    width = high - low
    least = np.minimum(width / 4, _LEAST_NARROW * side.spacing(high))
    narrow = np.maximum(width / magnification, least)
    starts = np.concatenate([low + share * width for share in _NARROW_STARTS])
    series = _interpolate(side, starts, starts + np.tile(narrow, 2))[2]
    return np.minimum(*np.split(abs(series[:, -6:]).max(axis=1), 2))


def _local(t: Array, low: Array, high: Array) -> Array:
    return np.clip((t - low) / (high - low) * 2 - 1, -2, 2)


def _sample(side: Side, low: Array, high: Array, nodes: Array) -> tuple[Array, Array]:
    wanted = low[:, None] + (high - low)[:, None] * ((nodes + 1) / 2)
    t, y = side.evaluate(wanted.ravel())
    return t.reshape(wanted.shape), y.reshape(wanted.shape)


def _interpolate(side: Side, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """The samples at the nodes, and their Chebyshev series.

    A node is rounded to a float, which on a narrow panel moves it noticeably. The polynomial goes
    through the points where the function was really called, as long as those stay apart.
    """
    t, raw = _sample(side, low, high, _NODES)
    y, nodes = or_zero(raw), _local(t, low[:, None], high[:, None])
    nodes[~(abs(nodes - _NODES).max(axis=1) < _MOST_MOVE)] = _NODES
    level = y[:, _DEGREE // 2, None]  # taken out, so that rounding is relative to the variation
    series = np.linalg.solve(chebyshev.chebvander(nodes, _DEGREE), (y - level)[..., None])[..., 0]
    series[:, :1] += level
    return t, raw, series
