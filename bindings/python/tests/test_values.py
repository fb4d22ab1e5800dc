import enum
import random
import sqlite3
from collections import namedtuple
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy
import pandas
import polars
import pytest

import dlpi
from dlpi import Literal, String, Term

# The choice takes every value through the grounder too.
ECHOES = ["back(X) :- given(X).", "{ a }. back(X) :- given(X), a. back(X) :- given(X), not a."]
CLAIMS = """#dialect dlpi.
    #input claim(who, amount: decimal(2), day: date).
    back(P,A,D) :- claim(P,A,D)."""
CLAIM = {"P": "bob", "A": Decimal("400.1"), "D": date(2026, 8, 1)}


def echo(value, rules=ECHOES[0], dialect="dlpi"):
    [answer] = dlpi.loads(rules, dialect=dialect).only_object().ask("back(X)", given=[(value,)])
    return answer["X"]


@pytest.mark.parametrize("rules", ECHOES)
def test_values_come_back_with_their_types(rules):
    values = [0, -7, 2**31, -(10**1500), Decimal("400.55"), Decimal("-1e-40"), Fraction(-1, 3), date.min, date.max, True, False]
    values += ["ann", "Ann Lee", "42", "true", "", " a ", "2026-08-01", 'a"). p("\\\n', "żółć", "日本語", "not", "v", String("ann")]
    values += [Term("car", 2, "red", Term("", "A", True)), Term("-a"), Term("#sup"), Term("")]
    for value in values:
        assert repr(echo(value, rules)) == repr(value)


def test_arithmetic_agrees_with_python():
    rules = "sum(A+B) :- pair(A,B). share(A/B) :- pair(A,B). due(D+N) :- start(D,N)."
    policy, choice = dlpi.loads(rules, dialect="dlpi").only_object(), random.Random(1)
    for _ in range(300):
        a, b = Decimal(choice.randrange(-(10**20), 10**20)).scaleb(-choice.randrange(8)), Fraction(choice.randrange(1, 999), 21)
        day, days = date.fromordinal(choice.randrange(1000, 800_000)), choice.randrange(-999, 999)
        [found] = policy.ask("sum(S), share(Q), due(D)", pair=(a, b), start=(day, days))
        assert found == {"S": Fraction(a) + b, "Q": Fraction(a) / b, "D": day + timedelta(days)}


def test_a_float_is_the_decimal_that_it_prints_as():
    choice = random.Random(2)
    for number in [0.1, 0.1 + 0.2, 1e-7, 1e22, -0.0, 5e-324, *(choice.uniform(-1e6, 1e6) for _ in range(50))]:
        assert echo(number) == Decimal(repr(number))


def test_other_types_of_the_same_values():
    class Kind(str, enum.Enum):
        GUEST = "guest"

    given = [numpy.int64(3), numpy.float32(0.1), numpy.float64(0.1), numpy.bool_(True), numpy.str_("a"), Kind.GUEST]
    assert [repr(echo(it)) for it in given] == ["3", "Decimal('0.1')", "Decimal('0.1')", "True", "'a'", "'guest'"]
    for day in [datetime(2026, 8, 1), pandas.Timestamp("2026-08-01"), numpy.datetime64("2026-08-01")]:
        assert repr(echo(day)) == repr(date(2026, 8, 1))


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (None, "empty"),
        (pandas.NA, "empty"),
        (pandas.NaT, "empty"),
        (float("nan"), "no number"),
        (Decimal("Infinity"), "no number"),
        (Decimal("1e999999999"), "more digits"),
        pytest.param(10**5000, "more digits", id="long"),
        (datetime(2026, 8, 1, 12), "time of day"),
        (numpy.timedelta64(3, "D"), "is no value"),
        (b"ann", "`bytes` is no value"),
        pytest.param("a\0", "NUL", id="nul"),
        pytest.param("\ud800", "surrogate", id="surrogate"),
        (Term("a). b("), "cannot be the name"),
    ],
)
def test_what_is_no_value_is_refused_with_its_place(value, cause):
    with pytest.raises(dlpi.InputError, match=f"`given`, row 1, column 1: .*{cause}"):
        echo(value)


def test_a_dialect_takes_only_its_own_values():
    for value, dialect in [(-1, "dlv"), (Term("f", -1), "dlv"), (0.5, "asp"), (2**31, "asp"), (date(2026, 1, 1), "asp")]:
        with pytest.raises(dlpi.InputError, match="needs the"):
            echo(value, dialect=dialect)
    assert [echo("a\\b c", dialect=it) for it in ("dlv", "asp")] == ["a\\b c"] * 2


def test_deep_terms_neither_way_overflow_the_stack():
    term = "z"
    for _ in range(300):
        term = Term("f", term)
    with pytest.raises(dlpi.InputError, match="nested more than 200"):
        echo(term)
    [found] = dlpi.loads("n(0,z). n(I+1,f(X)) :- n(I,X), I < 20000.", dialect="asp").only_object().ask("n(20000,X)")
    assert found["X"].name == "f"


def rows():
    row = ("bob", 400.10, date(2026, 8, 1))
    named = {"Day": row[2], "note": None, "who": row[0], "amount": row[1]}
    cursor = sqlite3.connect(":memory:")
    cursor.row_factory = sqlite3.Row
    yield from ([row], row, (row,), {row}, iter([list(row)]), [named], named, [namedtuple("Claim", "a b c")(*row)])
    yield [("bob", "400.10", "2026-08-01")]
    yield cursor.execute("select 'bob', 400.1, '2026-08-01'")
    yield from (pandas.DataFrame([named]), pandas.DataFrame([row]), numpy.array([row], dtype=object))
    yield pandas.DataFrame([named]).astype({"amount": "float32", "Day": "datetime64[ns]", "who": "category"})
    yield from (polars.DataFrame([named]), polars.DataFrame([named]).lazy())
    yield polars.DataFrame([named]).cast({"amount": polars.Float32, "Day": polars.Datetime})


def test_rows_in_every_form():
    policy = dlpi.loads(CLAIMS).only_object()
    for given in rows():
        assert list(policy.ask("back(P,A,D)", claim=given)) == [CLAIM], given
    for facts in ({"claim": [tuple(CLAIM.values())]}, [Literal("claim", *CLAIM.values())]):
        assert list(policy.ask("back(P,A,D)", facts)) == [CLAIM]
    for none in ([], (), None, pandas.DataFrame(columns=["who", "amount", "day"])):
        assert policy.ask("back(P,A,D)", claim=none).holds == "never"


def test_single_cells_flags_and_denials():
    policy = dlpi.loads("enters(P) :- badge(P), not closed. enters(eve).").only_object()
    for badge in ("ann", ["ann"], ("ann",), pandas.Series(["ann"]), polars.Series(["ann"]), polars.DataFrame({"x": ["ann"]})):
        assert [it["P"] for it in policy.ask("enters(P)", badge=badge, closed=False)] == ["ann", "eve"]
    assert not policy.ask("enters(P)", {"-enters": "eve"}, badge="ann", closed=numpy.bool_(True))


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        ({"clam": []}, "did you mean `claim`"),
        ({"claim": [("bob", 1)]}, "has 2"),
        ({"claim": [{"who": "bob", "amont": 1, "day": date.max}]}, "row 1 has no field `amount`; it has `amont`"),
        ({"claim": polars.DataFrame({"who": ["bob"]})}, "the frame has no field `amount`"),
        ({"claim": [("bob", 1, date.max), ("eve", "much", date.max)]}, "row 2, column `amount`"),
        ({"claim": [("bob", 0.1 + 0.2, date.max)]}, "column `amount`"),
        ({"claim": [("bob", True, date.max)]}, "column `amount`"),
        ({"claim": [("bob", 1, 5)]}, "column `day`"),
    ],
)
def test_rows_that_break_a_declaration(facts, message):
    with pytest.raises(dlpi.InputError, match=message):
        dlpi.loads(CLAIMS).only_object().ask("back(P,A,D)", **facts)
