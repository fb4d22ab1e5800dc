"""Knowledge bases and their objects."""

from __future__ import annotations

import os
import sys
import typing
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Union

from . import _html, _native
from ._errors import Caution, Diagnostic
from ._results import Answer, AnswerSet, Change, Explanation, WhatIf
from ._reviews import Diff, TestReport, Verification
from ._values import Literal, Value

Dialect = typing.Literal["dlv", "asp", "dlpi"]
Facts = Union[Mapping[str, object], Iterable[Literal], None]
WORKER_SCRIPT = ["-S", os.path.join(os.path.dirname(os.path.abspath(__file__)), "_worker.py")]


class Limits(NamedTuple):
    seconds: float
    megabytes: int
    rows: int


USUAL_LIMITS = Limits(0, _native.DEFAULT_MEGABYTES, _native.DEFAULT_ROWS)


def _changed(old: Limits, seconds: float | None, megabytes: int | None, rows: int | None) -> Limits:
    new = Limits(old.seconds if seconds is None else seconds, old.megabytes if megabytes is None else megabytes, old.rows if rows is None else rows)
    if not (new.seconds >= 0 and new.megabytes >= 0):
        raise ValueError("a limit is a positive number, or 0 for none")
    if not 0 <= new.rows <= _native.MOST_ROWS:
        raise ValueError(f"`rows` is at most {_native.MOST_ROWS}, and not negative")
    return new


def _merged(facts: Facts, rows: dict[str, Any]) -> dict[str, Any]:
    if facts is None:
        return rows
    if isinstance(facts, Mapping):
        given: dict[str, Any] = dict(facts)
    else:
        given = {}
        for literal in facts:
            if not isinstance(literal, Literal):
                raise TypeError("give facts by their predicate, as in `claim=[...]`, or as a mapping, or as `dlpi.Literal`s")
            given.setdefault(literal.predicate, []).append(literal.arguments)
    for name in given.keys() & rows.keys():
        raise TypeError(f"the rows of `{name}` are given twice")
    return {**given, **rows}


class Object:
    """An object with all that it inherits.

    Each method takes the facts of its request as keywords, with the rows of a predicate each. `facts` has more of them: a
    mapping, whose names may start with `-`, or literals. They hold for that request alone.
    """

    __slots__ = ("_base", "_subject")

    def __init__(self, base: KnowledgeBase, subject: _native.ObjectHandle) -> None:
        self._base, self._subject = base, subject

    @property
    def name(self) -> str | None:
        """`None` for a program without objects."""
        return self._subject.name

    def with_limits(self, *, time_limit: float | None = None, memory_limit: int | None = None, rows: int | None = None) -> Object:
        """The same object with other limits, as `KnowledgeBase.with_limits` has them."""
        base = self._base.with_limits(time_limit=time_limit, memory_limit=memory_limit, rows=rows)
        return Object(base, base._base.subject(self.name))

    def ask(self, query: str | Literal, facts: Facts = None, /, **rows: object) -> Answer:
        """Answers a question, which is written like the body of a rule. Data from outside never belongs in its text."""
        return Answer(*self._subject.ask(query, rows if facts is None else _merged(facts, rows)))

    def solve(self, facts: Facts = None, /, **rows: object) -> Iterator[AnswerSet]:
        """Gives the answer sets as they are asked for. If there is none, the first step raises `NoAnswerSetError`."""
        return _answer_sets(self._subject.solve(_merged(facts, rows)))

    def explain(self, literal: str | Literal, facts: Facts = None, /, **rows: object) -> Explanation:
        """Why a literal without variables holds, or why it does not."""
        return Explanation._of(self._subject.explain(literal, _merged(facts, rows)))

    def what_if(self, literal: str | Literal, facts: Facts = None, /, **rows: object) -> WhatIf:
        """The fewest changes to the inputs that would make a literal hold, or with `not` before its text, fail."""
        holds = True
        if isinstance(literal, str) and literal.split()[:1] == ["not"]:
            literal, holds = literal.strip()[len("not") :], False
        found = self._subject.what_if(literal, holds, _merged(facts, rows))
        changes = tuple(Change(tuple(remove), tuple(add)) for remove, add in found["changes"])
        return WhatIf(changes, found["scope"], tuple(found["sampled"]), found["text"].rstrip())

    def __repr__(self) -> str:
        return f"<Object {self.name or 'without a name'} of {self._base._base.title()}>"


def _answer_sets(stream: _native.Stream) -> Iterator[AnswerSet]:
    while (found := stream.next()) is not None:
        tables: dict[str, tuple[tuple[Value, ...], ...]] = {}
        for name, rows in found[0]:
            tables[name] = (*tables.get(name, ()), *rows)
        yield AnswerSet(tables, dict(found[1]))


class KnowledgeBase:
    """Rules and tables that are read, checked and never changed. Threads may share it. `policy["travel"]` gives an object."""

    __slots__ = ("_base", "_limits", "_known", "__weakref__")

    def __init__(self, base: _native.Base, limits: Limits) -> None:
        self._base, self._limits = base, limits
        self._known: dict[str | None, _native.ObjectHandle] = {}

    @property
    def objects(self) -> tuple[str, ...]:
        """The names of its objects."""
        return tuple(name for name, _ in self._base.objects())

    def _object(self, name: str | None) -> Object:
        subject = self._known.get(name)
        return Object(self, subject or self._known.setdefault(name, self._base.subject(name)))

    def __getitem__(self, name: str) -> Object:
        return self._object(name)

    def only_object(self) -> Object:
        """The only object without children, or the whole program if it has no objects."""
        return self._object(None)

    def __iter__(self) -> Iterator[str]:
        return iter(self.objects)

    def with_limits(
        self, *, time_limit: float | None = None, memory_limit: int | None = None, rows: int | None = None
    ) -> KnowledgeBase:
        """The same knowledge base, with the limits that are given in place of its own.

        `time_limit` is in seconds and `memory_limit` in megabytes, and 0 stands for none. Where all inputs are tried, an input
        has at most so many `rows`.
        """
        limits = _changed(self._limits, time_limit, memory_limit, rows)
        return KnowledgeBase(self._base.limited(limits), limits)

    def warnings(self) -> list[Diagnostic]:
        """The first 1,000 warnings of `dlpi check`."""
        return [Diagnostic(**it) for it in self._base.warnings()]

    def test(self, *names: str) -> TestReport:
        """Runs the tests with these names, or all."""
        return TestReport._of(self._base, *self._base.test(names))

    def verify(self, *objects: str) -> Verification:
        """Looks for an input that leaves one of these objects, or any, without an answer set."""
        return Verification._of(self._base, *self._base.verify(objects))

    def diff(self, new: KnowledgeBase, *objects: str, all_inputs: bool = False) -> Diff:
        """What changes in these objects, or in any, from this version to the new one."""
        if not isinstance(new, KnowledgeBase):
            raise TypeError("`diff` takes another knowledge base, as `dlpi.load` gives it")
        (data, text), contrasts = self._base.diff(new._base, objects, all_inputs)
        return Diff._of(self._base, new._base, data, text, contrasts)

    def __repr__(self) -> str:
        names = self.objects
        return f"<KnowledgeBase {self._base.title()}: {', '.join(names[:10]) or 'no objects'}{', …' if len(names) > 10 else ''}>"

    def _repr_html_(self) -> str:
        rows = [[name, ", ".join(parents)] for name, parents in self._base.objects()]
        return _html.table(self._base.title(), ["object", "inherits from"], rows)


def _worker() -> tuple[str, Sequence[str]] | None:
    """Where Python is embedded or frozen, `sys.executable` is some other program, and a search runs on a thread."""
    is_python = os.path.basename(sys.executable or "").lower().startswith(("python", "pypy"))
    return (sys.executable, WORKER_SCRIPT) if is_python and not getattr(sys, "frozen", False) else None


def _load(
    origin: str | tuple[Sequence[str | os.PathLike[str]], Sequence[str]],
    dialect: Dialect | None,
    constants: Mapping[str, Value | float] | None,
    limits: Limits,
) -> KnowledgeBase:
    base, cautions = _native.Base.load(origin, dialect, dict(constants or {}), limits, _worker())
    for caution in cautions:
        warnings.warn(caution.removeprefix("warning: "), Caution, stacklevel=3)
    return KnowledgeBase(base, limits)


def load(
    *paths: str | os.PathLike[str],
    base: str | None = None,
    dialect: Dialect | None = None,
    constants: Mapping[str, Value | float] | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> KnowledgeBase:
    """Reads files, or a `base` of `dlpi.toml`, as one knowledge base, with all that they include and import.

    `dialect` and `constants` act as `--dialect` and `--const`. Each request has `time_limit` seconds, by default without
    end, and `memory_limit` megabytes, by default 4,096.
    """
    if not paths and base is None:
        raise TypeError("name a file, or a `base`")
    return _load(([os.fspath(it) for it in paths], [] if base is None else [base]), dialect, constants, _changed(USUAL_LIMITS, time_limit, memory_limit, None))


def loads(
    text: str,
    *,
    dialect: Dialect | None = None,
    constants: Mapping[str, Value | float] | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> KnowledgeBase:
    """The same for a text. The paths of its `#include` and `#import` are relative to the working directory."""
    if not isinstance(text, str):
        raise TypeError("`loads` takes the text of a knowledge base, and `load` the path of a file")
    return _load(text, dialect, constants, _changed(USUAL_LIMITS, time_limit, memory_limit, None))
