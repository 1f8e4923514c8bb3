"""The working of a claim: its symbols, and its steps, each checked as it is written down."""

import ast
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from proofs import deciding
from proofs.notation import Definition, Key, Scope, inline_formulas, parse, symbols_in
from proofs.typesetting import TEXT


class CheckFailed(Exception):
    """A step of a check did not hold."""


@dataclass(frozen=True)
class Sentence:
    """Words, with formulas between dollar signs. Unless it ``is_checked``, it is argument."""

    text: str
    is_checked: bool = False


@dataclass(frozen=True)
class Line:
    """One relation. With no ``left`` side, it goes on from the line before."""

    left: ast.expr | None
    relation: ast.cmpop
    right: ast.expr
    note: str


@dataclass(frozen=True)
class Display:
    """Lines that are set apart from the words. Every one of them was checked."""

    lines: tuple[Line, ...]


Step = Sentence | Display


class Working:
    """Collects the steps. A step that does not hold raises `CheckFailed`."""

    def __init__(self, glossary: Sequence[Definition]) -> None:
        self.steps: list[Step] = []
        self.scope = Scope(glossary)
        self._glossary = self.scope.definitions
        self._used: set[Key] = set()

    @property
    def symbols(self) -> list[Definition]:
        """The entries of the glossary that the reader needs."""
        return [definition for key, definition in self._glossary.items() if key in self._used]

    def say(self, sentence: str) -> None:
        """A step of the argument that no machine checks."""
        self.mention(sentence)
        self.steps.append(Sentence(sentence))

    def require(self, holds: Any, sentence: str) -> None:
        """A fact that was computed."""
        self.mention(sentence)
        if not holds:
            raise CheckFailed(TEXT.prose(sentence))
        self.steps.append(Sentence(sentence, is_checked=True))

    def let(
        self, source: str, meaning: str = "", compute: Callable[..., Any] | None = None
    ) -> None:
        """Define one more symbol. The ``meaning`` goes on from the words "Let x"."""
        self._define(Definition(source, meaning, compute))
        self.steps.append(Sentence(f"Let ${source}$ {meaning}".strip() + "."))

    @contextmanager
    def taking(self, *sources: str, opening: str = "Take") -> Iterator[None]:
        """Give some symbols particular values, for the steps within."""
        general = self.scope
        self._define(*map(Definition, sources))
        self.steps.append(Sentence(f"{opening} {listed(f'${source}$' for source in sources)}."))
        yield
        self.scope = general

    def derive(self, derivation: str) -> None:
        """Check and display one relation a line. A note follows a ``#``.

        A line that opens with its relation goes on from the right side of the one before.
        """
        lines: list[Line] = []
        for text in derivation.strip().splitlines():
            source, _, note = (part.strip() for part in text.partition("#"))
            goes_on = source.split()[0] in ("=", "!=", "<", ">", "~")
            tree = parse(f"0 {source}" if goes_on else source)
            if not isinstance(tree, ast.Compare) or len(tree.ops) > 1:
                raise ValueError(f"{source!r} is not one relation")
            left = lines[-1].right if goes_on else tree.left
            self._check(ast.Compare(left, tree.ops, tree.comparators))
            self.mention(note)
            lines.append(Line(None if goes_on else left, tree.ops[0], tree.comparators[0], note))
        self.steps.append(Display(tuple(lines)))

    def numbers(self, printed: Mapping[str, str], off: Mapping[str, int] = {}) -> None:
        """Compare formulas with the numbers that the paper prints for them.

        ``off`` records which are not correctly rounded, and by how many units in their last place.
        """
        lines, found = [], {}
        for source, text in printed.items():
            value = self.scope(source)
            if "." not in text or value == self.scope(text):
                lines.append(f"{source} = {text}")
                continue
            places = deciding.places_of(Decimal(text))
            true = deciding.rounded(value, places)
            if units := int((Decimal(text) - true).scaleb(places)):
                found[source] = units
            lines.append(f"{source} ~ {true:f}" + (f" # printed as ${text}$" if units else ""))
        self.derive("\n".join(lines))
        if found != off:
            raise CheckFailed(f"units off in the last place: recorded {dict(off)}, found {found}")

    def recall(self, lemma: Callable[["Working"], None], glossary: Sequence[Definition]) -> None:
        """Check again, without showing them, the steps of another claim that this one rests on."""
        lemma(Working(glossary))

    def mention(self, sentence: str) -> None:
        """Have the symbols of a sentence explained to the reader."""
        for tree in inline_formulas(sentence):
            self._use(symbols_in(tree))

    def _check(self, relation: ast.Compare) -> None:
        self._use(symbols_in(relation))
        if not deciding.holds(relation.left, relation.ops[0], relation.comparators[0], self.scope):
            raise CheckFailed(TEXT.formula(relation))

    def _define(self, *definitions: Definition) -> None:
        self._use(new.key for new in definitions if new.key in self._glossary)
        self.scope = self.scope.extended(*definitions)
        for definition in definitions:
            self._use(definition.symbols())

    def _use(self, keys: Iterable[Key]) -> None:
        for key in keys:
            if key not in self.scope.definitions:
                raise CheckFailed(f"the symbol {key[0]} is not defined")
            if key in self._glossary and key not in self._used:
                self._used.add(key)
                self._use(self._glossary[key].symbols())


def listed(items: Iterable[object]) -> str:
    """The items as a sentence lists them: 1, 2 and 3."""
    *most, last = map(str, items)
    return f"{', '.join(most)} and {last}" if most else last
