"""What can go wrong."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning. Lines and columns count from 1."""

    code: str
    message: str
    file: str | None
    line: int | None
    column: int | None

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self.message} [{self.code}]" if self.file else self.message


class Error(Exception):
    """It has the `code`, the `file`, the `line` and the `column` of the first of its `diagnostics`."""

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(tuple(diagnostics))
        self.diagnostics = tuple(diagnostics)
        first = diagnostics[0]
        self.code, self.file, self.line, self.column = first.code, first.file, first.line, first.column

    def __str__(self) -> str:
        return self.diagnostics[0].message


class LoadError(Error):
    """A file cannot be read, or the knowledge base has errors."""

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class InputError(Error, ValueError):
    """A fact or a question is malformed, or the facts are no input that the declarations allow."""


class UnknownObjectError(Error, KeyError):
    """No object has that name, or there are several to choose from."""


class NoAnswerSetError(Error):
    """The rules and the facts contradict each other. The message has the rules to blame."""


class LimitError(Error):
    """The time limit or the memory limit was reached."""


class EvaluationError(Error):
    """An operation has no value, such as a division by zero, or the search failed."""


class Caution(UserWarning):
    """Something in a knowledge base that could make its results mislead, such as rows of a table that gave no fact."""


def exception(name: str, findings: list[dict[str, Any]]) -> Error:
    kind: type[Error] = globals()[name]
    return kind([Diagnostic(**it) for it in findings])
