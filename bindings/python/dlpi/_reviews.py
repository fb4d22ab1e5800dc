"""What tests, `verify` and diffs find. Each report prints as the command does."""

from __future__ import annotations

import json
import typing
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from . import _html, _native
from ._results import Rule, Scope
from ._values import Literal


def _input(facts: list[str] | None, *bases: _native.Base) -> tuple[Literal, ...] | None:
    """The facts of an input are printed so that they read back."""
    if facts is None:
        return None
    return tuple(next(filter(None, (base.literal(fact) for base in bases))) for fact in facts)


@dataclass(frozen=True)
class Failure:
    """An expectation that does not hold."""

    expectation: str
    file: str
    line: int
    message: str
    explanation: str
    input: tuple[Literal, ...] | None
    """Under `#all_inputs`, the smallest input that was found to fail."""
    object: str | None


@dataclass(frozen=True)
class TestResult:
    __test__ = False

    name: str
    status: typing.Literal["pass", "fail", "error"]
    file: str
    line: int
    scope: Scope | None
    """Under `#all_inputs`, how many were tried."""
    failures: tuple[Failure, ...]
    warnings: tuple[str, ...]
    error: str | None


@dataclass(frozen=True, repr=False)
class _Report:
    text: str

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<{type(self).__name__}:\n{self.text}>"


@dataclass(frozen=True, repr=False)
class TestReport(_Report):
    """It is true if there are tests, and all of them pass."""

    __test__ = False

    tests: tuple[TestResult, ...]

    @staticmethod
    def _of(base: _native.Base, data: str, text: str) -> TestReport:
        def failure(it: dict[str, Any]) -> Failure:
            found = _input(it["inputs"], base)
            return Failure(it["expectation"], it["file"], it["line"], it["message"], it["explanation"], found, it.get("object"))

        def result(it: dict[str, Any]) -> TestResult:
            failures, warnings = tuple(map(failure, it["failures"])), tuple(it.get("warnings", ()))
            return TestResult(it["name"], it["status"], it["file"], it["line"], it.get("scope"), failures, warnings, it.get("error"))

        return TestReport(text.strip() or "there are no tests", tuple(map(result, json.loads(data)["tests"])))

    def __bool__(self) -> bool:
        return bool(self.tests) and all(it.status == "pass" for it in self.tests)

    def __iter__(self) -> Iterator[TestResult]:
        return iter(self.tests)

    def _repr_html_(self) -> str:
        ordered = sorted(self.tests, key=lambda it: it.status == "pass")
        rows = [[it.name, it.status, it.scope or "", it.error or "; ".join(f.message for f in it.failures)] for it in ordered]
        return _html.table(self.text.splitlines()[-1], ["test", "status", "inputs", "cause"], rows)


@dataclass(frozen=True)
class Conflict:
    """An input for which an object has no answer set, or for which its arithmetic fails."""

    input: tuple[Literal, ...]
    blame: tuple[Rule, ...]
    explanation: str


@dataclass(frozen=True)
class ObjectVerdict:
    name: str | None
    scope: Scope
    sampled: tuple[str, ...]
    conflict: Conflict | None
    reason: str | None
    """Why it is undecided."""


@dataclass(frozen=True, repr=False)
class Verification(_Report):
    """It is true if no object has a conflict, and none is undecided. That is a proof only if `is_proof`."""

    objects: tuple[ObjectVerdict, ...]
    dead: tuple[Rule, ...]
    """The rules that apply for no input."""
    idle: tuple[Rule, ...]
    """The exceptions that never win."""

    @staticmethod
    def _of(base: _native.Base, data: str, text: str) -> Verification:
        def verdict(it: dict[str, Any]) -> ObjectVerdict:
            found = it["conflict"]
            conflict = found and Conflict(_input(found["input"], base) or (), Rule._all(found["blame"]), found["explanation"])
            return ObjectVerdict(it["name"], it["scope"], tuple(it.get("sampled", ())), conflict, it.get("reason"))

        found = json.loads(data)
        return Verification(text.strip(), tuple(map(verdict, found["objects"])), Rule._all(found["dead"]), Rule._all(found["idle"]))

    def __bool__(self) -> bool:
        return bool(self.objects) and all(it.conflict is None and it.scope != "undecided" for it in self.objects)

    @property
    def is_proof(self) -> bool:
        """No input within the bound on rows has a conflict, and not just none of a sample."""
        return bool(self) and all(it.scope == "all" for it in self.objects)

    def _repr_html_(self) -> str:
        def found(it: ObjectVerdict) -> str:
            return f"conflict for {{{', '.join(map(str, it.conflict.input))}}}" if it.conflict else it.reason or "no conflict"

        ordered = sorted(self.objects, key=lambda it: it.conflict is None)
        table = _html.table(self.text.splitlines()[-1], ["object", "inputs", "result"], [[it.name or "", it.scope, found(it)] for it in ordered])
        return f"{table}<details><summary>In full</summary>{_html.preformatted(self.text)}</details>"


@dataclass(frozen=True)
class ObjectDiff:
    name: str | None
    change: typing.Literal["same", "changed", "added", "removed", "undecided"]
    gained: tuple[Literal, ...]
    """What only the new version has in every answer set."""
    lost: tuple[Literal, ...]
    now_possible: tuple[Literal, ...]
    """What only the new version has in some."""
    no_longer_possible: tuple[Literal, ...]
    witness: tuple[Literal, ...]
    """An answer set that only one version has, if nothing else tells them apart."""
    causes: tuple[Rule, ...]
    scope: Scope | None
    """With `all_inputs`, how many were tried."""
    input: tuple[Literal, ...] | None
    """With `all_inputs`, one on which the versions differ."""
    reason: str | None
    """Why it is undecided."""


@dataclass(frozen=True, repr=False)
class Diff(_Report):
    """It is true if some object has changed, or might have."""

    objects: tuple[ObjectDiff, ...]

    @staticmethod
    def _of(old: _native.Base, new: _native.Base, data: str, text: str, contrasts: list[list[list[Literal]]]) -> Diff:
        def one(it: dict[str, Any], contrast: list[list[Literal]]) -> ObjectDiff:
            gained, lost, now, no_longer, witness = map(tuple, contrast)
            causes, found = Rule._all(it["causes"]), _input(it.get("input"), new, old)
            return ObjectDiff(it["name"], it["change"], gained, lost, now, no_longer, witness, causes, it.get("scope"), found, it.get("reason"))

        return Diff(text.strip(), tuple(map(one, json.loads(data)["objects"], contrasts)))

    def __bool__(self) -> bool:
        return any(it.change != "same" for it in self.objects)

    def __iter__(self) -> Iterator[ObjectDiff]:
        return iter(self.objects)

    def _repr_html_(self) -> str:
        return _html.preformatted(self.text)
