"""The values and operations of the `dlpi` dialect, on Python's `fractions` and `datetime`."""

import calendar
import fnmatch
import math
import operator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal, localcontext
from fractions import Fraction


class Fault(Exception):
    pass


@dataclass(frozen=True, order=True)
class Name:
    text: str


@dataclass(frozen=True)
class Extreme:
    sign: int


KINDS = [Fraction, date, Name, str]


def shown(value):
    if isinstance(value, Fraction):
        with localcontext(prec=20_000):
            ends = 10**7000 % value.denominator == 0
            return f"{Decimal(value.numerator) / value.denominator:f}" if ends else str(value)
    if isinstance(value, Extreme):
        return "#sup" if value.sign > 0 else "#inf"
    return value.text if isinstance(value, Name) else f'"{value}"' if isinstance(value, str) else value.isoformat()


def of_kind(value, *kinds):
    if not isinstance(value, kinds):
        raise Fault
    return value


def number(value):
    return of_kind(value, Fraction)


def whole(value):
    if number(value).denominator != 1:
        raise Fault
    return value.numerator


def day(value):
    return of_kind(value, date)


def words(value):
    return value.text if isinstance(value, Name) else of_kind(value, str)


def rank(value):
    return (value.sign * 9, 0) if isinstance(value, Extreme) else (KINDS.index(type(value)), value)


def alike(values):
    if len({type(it) for it in values} - {Extreme}) > 1:
        raise Fault
    return values


ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def compare(left, relation, right):
    if relation in ORDERS:
        return ORDERS[relation](*map(rank, alike([left, right])))
    return (left == right) == (relation == "=")


def add(left, right):
    if isinstance(right, date):
        left, right = right, left
    return left + timedelta(days=whole(right)) if isinstance(left, date) else number(left) + number(right)


def subtract(left, right):
    return (day(left) - right).days if isinstance(right, date) else add(left, -number(right))


def remainder(left, right):
    return whole(left) - math.trunc(Fraction(whole(left), whole(right))) * right


def power(base, exponent):
    if abs(number(base)) not in (0, 1) and abs(whole(exponent)) > 7000:
        raise Fault
    return base ** whole(exponent)


def rounded(half):
    def apply(value, places=Fraction(0)):
        if abs(whole(places)) > 10_000:
            raise Fault
        scale = Fraction(10) ** whole(places)
        return half(number(value) * scale) / scale

    return apply


def add_months(start, months):
    year, month = divmod(day(start).year * 12 + start.month - 1 + whole(months), 12)
    return date(year, month + 1, 1).replace(day=min(start.day, calendar.monthrange(year, month + 1)[1]))


def months_between(start, end):
    months = (day(end).year - day(start).year) * 12 + end.month - start.month
    return months if add_months(start, Fraction(months)) <= end else months - 1


def extreme(choose):
    return lambda *values: choose(alike([of_kind(it, Fraction, date, Extreme) for it in values]), key=rank)


def like(text, pattern):
    return fnmatch.fnmatchcase(words(text), words(pattern).replace("[", "[[]"))


# Each with the kinds that it takes and gives: n for numbers, i for integers, s for small ones, d for dates, t for texts.
OPERATIONS = [
    ("({} + {})", "nn", "n", add),
    ("({} + {})", "ds", "d", add),
    ("({} + {})", "sd", "d", add),
    ("({} - {})", "nn", "n", subtract),
    ("({} - {})", "ds", "d", subtract),
    ("({} - {})", "dd", "i", subtract),
    ("({} * {})", "nn", "n", lambda a, b: number(a) * number(b)),
    ("({} / {})", "nn", "n", lambda a, b: number(a) / number(b)),
    ("({} \\ {})", "ii", "i", remainder),
    ("({} ** {})", "ns", "n", power),
    ("({} & {})", "ii", "i", lambda a, b: whole(a) & whole(b)),
    ("({} ? {})", "ii", "i", lambda a, b: whole(a) | whole(b)),
    ("({} ^ {})", "ii", "i", lambda a, b: whole(a) ^ whole(b)),
    ("(~({}))", "i", "i", lambda a: ~whole(a)),
    ("(-({} + 0))", "n", "n", lambda a: -number(a)),
    ("|{}|", "n", "n", lambda a: abs(number(a))),
    ("@min({},{})", "nn", "n", extreme(min)),
    ("@min({},{},{})", "ddd", "d", extreme(min)),
    ("@max({},{},{})", "nnn", "n", extreme(max)),
    ("@max({},{})", "dd", "d", extreme(max)),
    ("@floor({})", "n", "i", lambda a: math.floor(number(a))),
    ("@ceil({})", "n", "i", lambda a: math.ceil(number(a))),
    *(
        (f"@{name}({places})", kinds, gives, rounded(half))
        for name, half in [
            ("round", lambda it: math.trunc(it + Fraction(1 if it > 0 else -1, 2))),
            ("round_even", round),
        ]
        for places, kinds, gives in [("{}", "n", "i"), ("{},{}", "ns", "n")]
    ),
    ("@date({},{},{})", "sss", "d", lambda *parts: date(*map(whole, parts))),
    ("@year({})", "d", "i", lambda a: day(a).year),
    ("@month({})", "d", "s", lambda a: day(a).month),
    ("@day({})", "d", "s", lambda a: day(a).day),
    ("@weekday({})", "d", "s", lambda a: day(a).isoweekday()),
    ("@add_months({},{})", "ds", "d", add_months),
    ("@months_between({},{})", "dd", "i", months_between),
    ("@years_between({},{})", "dd", "i", lambda a, b: months_between(a, b) // 12),
    *(
        ("@concat({},{})", kinds, "t", lambda *parts: "".join(it if isinstance(it, str) else shown(it) for it in parts))
        for kinds in ["tn", "dt"]
    ),
    ("@lower({})", "t", "t", lambda a: words(a).lower()),
    ("@length({})", "t", "s", lambda a: len(words(a))),
]


def apply(operation, values):
    try:
        result = operation(*values)
    except (ZeroDivisionError, OverflowError, ValueError):
        raise Fault from None
    result = Fraction(result) if isinstance(result, int) else result
    if isinstance(result, Fraction) and max(abs(result.numerator), result.denominator) >= 10**2000:
        raise Fault
    return result


def total(function, firsts):
    if function in ("#min", "#max"):
        choose, sign = (min, 1) if function == "#min" else (max, -1)
        return choose(alike(firsts), key=rank, default=Extreme(sign))
    if function == "#count":
        return Fraction(len(firsts))
    numbers = [number(it) for it in firsts]
    if function == "#times":
        return apply(math.prod, [numbers])
    return apply(sum, [[it for it in numbers if function == "#sum" or it > 0]])
