"""The values that Python has no type for, and literals."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Union

from . import _native


class String(str):
    """A text that stands for the string `"ann"` of a rule, where a plain `str` would stand for the name `ann`."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"String({super().__repr__()})"


@dataclass(frozen=True, init=False, repr=False)
class Term:
    """A compound value: `Term("car", 2)` is `car(2)`, and `Term("", 1, 2)` is the tuple `(1,2)`."""

    name: str
    arguments: tuple[Value, ...]

    def __init__(self, name: str, *arguments: Value | float) -> None:
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "arguments", arguments)

    def __repr__(self) -> str:
        return f"Term({', '.join(map(repr, (self.name, *self.arguments)))})"

    def __str__(self) -> str:
        return _native.spell(self)


Value = Union[bool, int, Decimal, Fraction, date, str, Term]


@dataclass(frozen=True, init=False, repr=False)
class Literal:
    """`Literal("approved", "bob")` is `approved(bob)`. With a `-` before its predicate, it is denied."""

    predicate: str
    arguments: tuple[Value, ...]

    def __init__(self, predicate: str, *arguments: Value | float) -> None:
        object.__setattr__(self, "predicate", predicate)
        object.__setattr__(self, "arguments", arguments)

    def __repr__(self) -> str:
        return f"Literal({', '.join(map(repr, (self.predicate, *self.arguments)))})"

    def __str__(self) -> str:
        listed = ",".join(map(_native.spell, self.arguments))
        # A term that `#show` gives has no predicate.
        return f"{self.predicate}({listed})" if self.predicate and listed else self.predicate + listed
