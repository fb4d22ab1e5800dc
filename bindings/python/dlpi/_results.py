"""What a request to an object finds. All of it is plain data, which needs no knowledge base and can be pickled."""

from __future__ import annotations

import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any

from . import _html
from ._values import Literal, Value

Holds = typing.Literal["always", "sometimes", "never"]
Scope = typing.Literal["all", "sampled", "undecided"]
SHOWN = 10


def _abridged(items: Iterator[object], total: int) -> str:
    return ", ".join([*map(str, islice(items, SHOWN)), *([f"… {total - SHOWN:,} more"] if total > SHOWN else [])])


@dataclass(frozen=True, repr=False)
class Answer:
    """It is true only if the question has an answer in every answer set. To iterate over it gives its `answers`."""

    variables: tuple[str, ...]
    answers: tuple[dict[str, Value], ...]
    """The values of the variables that hold in every answer set. A question without variables has one `{}` if it holds."""
    possible: tuple[dict[str, Value], ...]
    """Those that hold in only some."""

    @property
    def holds(self) -> Holds:
        return "always" if self.answers else "sometimes" if self.possible else "never"

    def __bool__(self) -> bool:
        return bool(self.answers)

    def __iter__(self) -> Iterator[dict[str, Value]]:
        return iter(self.answers)

    def __repr__(self) -> str:
        lists = (("answers", self.answers), ("possible", self.possible)) if self.variables else ()
        parts = "".join(f", {name}=[{_abridged(iter(rows), len(rows))}]" for name, rows in lists if rows)
        return f"Answer(holds={self.holds!r}{parts})"

    def _repr_html_(self) -> str:
        lists = (("always", self.answers), ("sometimes", self.possible)) if self.variables else ()
        rows = [[*row.values(), holds] for holds, found in lists for row in found]
        return _html.table(f"Holds {self.holds}", [*self.variables, "holds"], rows)


@dataclass(frozen=True, repr=False)
class AnswerSet:
    """The literals that `dlpi solve` prints. `found["approved"]` gives the rows of a predicate."""

    tables: Mapping[str, tuple[tuple[Value, ...], ...]]
    """The rows of each predicate that has any. The denied ones stand under its name with a `-`."""
    cost: Mapping[int, int | Decimal | Fraction]
    """The weight that is paid at each level."""

    def __getitem__(self, predicate: str) -> tuple[tuple[Value, ...], ...]:
        return self.tables.get(predicate, ())

    def __iter__(self) -> Iterator[Literal]:
        return (Literal(name, *row) for name, rows in self.tables.items() for row in rows)

    def __len__(self) -> int:
        return sum(map(len, self.tables.values()))

    @cached_property
    def _members(self) -> frozenset[tuple[str, tuple[Value, ...]]]:
        return frozenset((name, row) for name, rows in self.tables.items() for row in rows)

    def __contains__(self, literal: Literal) -> bool:
        if not isinstance(literal, Literal):
            raise TypeError('give a literal as `dlpi.Literal("approved", "bob")`')
        row = tuple(Decimal(repr(float(it))) if isinstance(it, float) else it for it in literal.arguments)
        return (literal.predicate, row) in self._members

    def __str__(self) -> str:
        return "{" + ", ".join(map(str, self)) + "}"

    def __repr__(self) -> str:
        return "AnswerSet({" + _abridged(iter(self), len(self)) + "}" + (f", cost={self.cost})" if self.cost else ")")

    def _repr_html_(self) -> str:
        tables = [_html.table(name, [], [row for row in rows if row]) for name, rows in self.tables.items()]
        cost = [_html.table("Cost", ["level", "weight"], list(self.cost.items()))] if self.cost else []
        return "".join(tables + cost) or _html.table("The empty answer set", [], [])


@dataclass(frozen=True)
class Rule:
    """A statement, and where it stands. A fact of the request has no file."""

    text: str
    object: str | None
    file: str | None
    line: int | None

    @staticmethod
    def _all(found: list[dict[str, Any]]) -> tuple[Rule, ...]:
        return tuple(Rule(it["text"], it["object"], it["file"], it["line"]) for it in found)


@dataclass(frozen=True)
class Step:
    """How one literal is derived."""

    literal: Literal
    rule: Rule
    premises: tuple[int, ...]
    """The indexes of the steps that derive the positive literals of the rule's body."""
    conditions: tuple[str, ...]
    """The rest of the body, such as `not blocked(ann)`."""
    overrides: tuple[Rule, ...]
    row: tuple[str, int] | None
    """For a fact of a table, its path and the number of the row."""
    is_super: bool
    """It is what the outranked rules would give, for a `#super`, and need not be in the answer set."""


@dataclass(frozen=True)
class Attempt:
    """A rule that has the literal in its head, but did not give it."""

    rule: Rule
    obstacle: typing.Literal["overridden", "condition", "not-chosen", "no-row"]
    overridden_by: tuple[Rule, ...]
    failing: tuple[str, ...]
    """The conditions of its body that do not hold."""


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why a literal holds, and why it does not. It prints as `dlpi explain` does, and is true if the literal always holds."""

    literal: Literal
    holds: Holds
    steps: tuple[Step, ...]
    """Its derivation in some answer set, with its own step first."""
    attempts: tuple[Attempt, ...]
    """The rules that could have derived it in an answer set that lacks it."""
    text: str
    plain: str
    """The same in the author's sentences."""
    _outline: tuple[tuple[int, str], ...] = field(compare=False)

    @staticmethod
    def _of(found: dict[str, Any]) -> Explanation:
        steps, attempts = found["steps"], found["attempts"]
        return Explanation(
            found["literal"],
            "always" if attempts is None else "never" if steps is None else "sometimes",
            tuple(
                Step(
                    it["literal"],
                    Rule(**it["rule"]),
                    tuple(it["premises"]),
                    tuple(it["conditions"]),
                    Rule._all(it["overrides"]),
                    it["row"],
                    it["is_super"],
                )
                for it in steps or ()
            ),
            tuple(
                Attempt(Rule(**it["rule"]), it["obstacle"], Rule._all(it["overridden_by"]), tuple(it["failing"]))
                for it in attempts or ()
            ),
            found["text"].rstrip(),
            found["plain"].rstrip(),
            tuple(found["outline"]),
        )

    def __bool__(self) -> bool:
        return self.holds == "always"

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<Explanation: {self.text}>"

    def _repr_html_(self) -> str:
        return _html.tree(self._outline)


@dataclass(frozen=True)
class Change:
    """Rows of the inputs to take away, and rows to add. It has none if the wish is granted already."""

    remove: tuple[Literal, ...]
    add: tuple[Literal, ...]


@dataclass(frozen=True, repr=False)
class WhatIf:
    """Up to three of the smallest changes to the inputs. It is true if there is one."""

    changes: tuple[Change, ...]
    scope: Scope
    sampled: tuple[str, ...]
    """The inputs of which only some values were tried."""
    text: str

    def __bool__(self) -> bool:
        return bool(self.changes)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<WhatIf: {self.text}>"

    def _repr_html_(self) -> str:
        return _html.tree([(int(line.startswith(" ")), line.strip()) for line in self.text.splitlines()])
