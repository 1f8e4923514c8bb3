"""A copy of a function, and of everything that it reaches from outside.

Only what is known to be harmless is let in. So a clock, a random generator or a type test is
refused for not being listed, and a change of state can touch only a copy, where it is noticed.
"""

import builtins
import collections
import enum
import functools
import inspect
import math
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from types import (
    CellType,
    FunctionType,
    MethodType,
    ModuleType,
    NoneType,
)
from typing import Any

from exactquad.callables.recording.arrays import vectorize
from exactquad.callables.recording.bytecode import (
    COMPARES_IDENTITY,
    TESTS_TYPE,
    Globals,
    identities,
    objection,
    without_handlers,
)
from exactquad.callables.recording.kinds import is_array, is_numpy_number
from exactquad.callables.recording.library_objects import is_polynomials_own, library_object
from exactquad.callables.recording.objects import callable_for, isinstance_for, proxy_of, super_for
from exactquad.callables.recording.paths import current_tape, refuse, short_range
from exactquad.callables.recording.proxies import Proxy, is_from_library, unknown
from exactquad.callables.recording.stand_ins import stand_in_for
from exactquad.callables.recording.values import traced
from exactquad.callables.recording.workings import Worked, with_worked_constants, worked

_IMMUTABLE = (NoneType, bool, int, float, complex, str, Fraction, Worked)
_TYPE_TESTS = ("issubclass", "type", "hasattr", "getattr")
_OF_OBJECTS = {id(super): super_for, id(isinstance): isinstance_for, id(callable): callable_for}


class Copier:
    """Makes each copy once, so that two names for one object stay so."""

    def __init__(self) -> None:
        self._copies: dict[int, tuple[Any, Any]] = {}
        self._originals: dict[int, Any] = {}
        self._watched: list[tuple[Callable[[], list[Any]], list[Any]]] = []

    def copy(self, value: Any, name: str = "") -> Any:
        """What a copied function sees in place of ``value``, which it knows by ``name``."""
        if type(value) in _IMMUTABLE or is_numpy_number(value):
            is_leaf = current_tape().keeps_workings and type(value) is not Worked
            return worked(value) if is_leaf else value
        if id(value) not in self._copies:
            self._copies[id(value)] = value, self._make(value, name)
            self._originals.setdefault(id(self._copies[id(value)][1]), value)
        return self._copies[id(value)][1]

    def original(self, copy: Any) -> Any:
        """The value that a copy was made of; anything else as it is."""
        return self._originals.get(id(copy), copy)

    def is_unchanged(self) -> bool:
        """Whether every copied list, dict and variable holds the very objects that it did."""
        return all(
            len(now := contents()) == len(first) and all(map(operator.is_, now, first))
            for contents, first in self._watched
        )

    def _watch(self, contents: Callable[[], list[Any]]) -> None:
        self._watched.append((contents, contents()))

    def _make(self, value: Any, name: str) -> Any:
        kind = type(value)
        if (known := stand_in_for(value)) is not None:
            return known
        if id(value) in _OF_OBJECTS:
            return _OF_OBJECTS[id(value)](self)
        if kind in (tuple, list, dict, range) or is_array(value):
            return self._container(value)
        if kind.__bases__ == (tuple,) and hasattr(kind, "_fields"):
            plain: Any = collections.namedtuple("Fields", value._fields)  # type: ignore[misc]
            return plain(*map(self.copy, value))
        if kind is MethodType and not is_from_library(type(value.__self__)):
            return functools.partial(self.copy(value.__func__), self.copy(value.__self__))
        if kind is MethodType and _is_method_of_numpy_or_scipy(value):
            return getattr(self.copy(value.__self__), value.__name__)
        if kind is functools.partial:
            options = {key: self.copy(item) for key, item in value.keywords.items()}
            return functools.partial(self.copy(value.func), *self.copy(value.args), **options)
        if kind is FunctionType and value.__module__ == "exactquad.reference.integrate":
            refuse("it takes an integral of its own")
        if kind is FunctionType and (not is_from_library(value) or is_polynomials_own(value)):
            return self._function(value)
        if isinstance(value, ModuleType):
            return Proxy(lambda attribute: self._in_module(value, attribute))
        if is_from_library(kind):
            return self._library_object(value, name)
        if name in _TYPE_TESTS:
            refuse(TESTS_TYPE)
        if (kind is FunctionType or isinstance(value, type)) and is_from_library(value):
            return library_object(value, name, self)
        if inspect.isroutine(value):
            unknown(value, name)
        return proxy_of(value, self)

    def _container(self, value: Any) -> Any:
        if is_array(value):
            if value.dtype.kind not in "biufc":
                refuse("it uses an array of other things than numbers")
            frozen = value.copy()
            frozen.flags.writeable = False
            return frozen.view()  # which cannot be made writeable again
        if isinstance(value, range):
            return short_range(value)
        if isinstance(value, tuple):
            return tuple(map(self.copy, value))
        if isinstance(value, list):
            items = [self.copy(item) for item in value]
            self._watch(items.copy)
            return items
        table = {self.copy(key): self.copy(item) for key, item in value.items()}
        self._watch(lambda: [*table, *table.values()])
        return table

    def _function(self, function: FunctionType) -> FunctionType:
        if reason := objection(function.__code__):
            refuse(reason)
        real = function.__globals__
        if not all(_is_member(real, path) for path in identities(function.__code__)):
            refuse(COMPARES_IDENTITY)

        def look_up(name: str) -> Any:
            scope = real if name in real else vars(builtins)
            return self.copy(scope[name], name) if name in scope else refuse(f"it has no {name}")

        def importer(name: str, _globals: Any, _locals: Any, *rest: Any) -> Any:
            return self.copy(builtins.__import__(name, real, None, *rest))

        cells = function.__closure__ or ()
        new_cells = [cell for cell in cells if id(cell) not in self._copies]
        self._copies |= {id(cell): (cell, CellType()) for cell in new_cells}
        closure = tuple(self._copies[id(cell)][1] for cell in cells)
        code = without_handlers(function.__code__, current_tape().catching)
        code = with_worked_constants(code) if current_tape().keeps_workings else code
        copy = FunctionType(code, Globals(look_up, importer), closure=closure)
        self._copies[id(function)] = function, copy  # it may reach itself
        for cell in new_cells:
            self._fill(self._copies[id(cell)][1], cell)
        copy.__defaults__ = self.copy(function.__defaults__)
        copy.__kwdefaults__ = self.copy(function.__kwdefaults__)
        return copy

    def _fill(self, copy: CellType, cell: CellType) -> None:
        copy.cell_contents = self.copy(cell.cell_contents)
        self._watch(lambda: [copy.cell_contents])

    def _in_module(self, module: ModuleType, attribute: str) -> Any:
        if attribute not in vars(module) and not is_from_library(module):
            unknown(module, f"{module.__name__}.{attribute}")  # it may be made afresh each time
        return self.copy(getattr(module, attribute), f"{module.__name__}.{attribute}")

    def _library_object(self, value: Any, name: str) -> Any:
        mpmath, numpy = sys.modules.get("mpmath"), sys.modules.get("numpy")
        if mpmath and value is mpmath.mp:
            return Proxy(lambda attribute: self._in_context(value, attribute))
        if mpmath and type(value) in (mpmath.mpf, mpmath.mpc):
            return float(value) if value in (math.inf, -math.inf) else traced(value)
        if numpy and type(value) is numpy.vectorize and not value.signature:
            return vectorize(self.copy(value.pyfunc), value.otypes)
        return library_object(value, name, self)

    def _in_context(self, context: Any, attribute: str) -> Any:
        if attribute in ("dps", "prec"):
            refuse("it depends on mpmath's precision")
        return self.copy(getattr(context, attribute), f"mp.{attribute}")


def _is_method_of_numpy_or_scipy(method: MethodType) -> bool:
    is_theirs = type(method.__self__).__module__.startswith(("numpy", "scipy"))
    return is_theirs and getattr(method.__self__, method.__name__, None) == method


def _is_member(scope: dict[str, Any], path: tuple[str, ...]) -> bool:
    """Whether a dotted name is that of a member of an enumeration, which is copied just once."""
    value = scope.get(path[0])
    for name in path[1:]:
        holder: Any = value.__members__ if type(value) is enum.EnumType else {}
        value = holder[name] if name in holder else inspect.getattr_static(value, name, None)
    return isinstance(value, enum.Enum)
