"""Policies with defaults and exceptions.

>>> import dlpi
>>> policy = dlpi.loads("office { enters(P) :- badge(P). } night : office { -enters(bob). }")
>>> policy["night"].ask("enters(P)", badge=["ann", "bob"]).answers
({'P': 'ann'},)
"""

import os as _os

from . import _native
from ._base import KnowledgeBase, Object, load, loads
from ._errors import (
    Caution,
    Diagnostic,
    Error,
    EvaluationError,
    InputError,
    LimitError,
    LoadError,
    NoAnswerSetError,
    UnknownObjectError,
)
from ._results import Answer, AnswerSet, Attempt, Change, Explanation, Rule, Step, WhatIf
from ._reviews import Conflict, Diff, Failure, ObjectDiff, ObjectVerdict, TestReport, TestResult, Verification
from ._values import Literal, String, Term, Value

__version__: str = _native.VERSION
__all__ = [
    "Answer",
    "AnswerSet",
    "Attempt",
    "Caution",
    "Change",
    "Conflict",
    "Diagnostic",
    "Diff",
    "Error",
    "EvaluationError",
    "Explanation",
    "Failure",
    "InputError",
    "KnowledgeBase",
    "LimitError",
    "Literal",
    "LoadError",
    "NoAnswerSetError",
    "Object",
    "ObjectDiff",
    "ObjectVerdict",
    "Rule",
    "Step",
    "String",
    "Term",
    "TestReport",
    "TestResult",
    "UnknownObjectError",
    "Value",
    "Verification",
    "WhatIf",
    "load",
    "loads",
]

# Tracebacks and pickles then name them as users do.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__

if hasattr(_os, "register_at_fork"):
    _os.register_at_fork(
        before=_native.before_fork,
        after_in_parent=lambda: _native.after_fork(False),
        after_in_child=lambda: _native.after_fork(True),
    )
