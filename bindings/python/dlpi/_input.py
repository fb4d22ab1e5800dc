"""Brings rows and cells of other types, such as those of pandas, Polars and NumPy, into the forms that the native module reads.

It goes by what an object can do, so that none of those packages is imported.
"""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any

EMPTY = "the cell is empty; leave out a row that is not known"


def _is_numpy(value: object, kind: str) -> bool:
    return getattr(getattr(value, "dtype", None), "kind", None) == kind and getattr(value, "shape", None) == ()


def _day(moment: datetime) -> tuple[object, str | None]:
    if moment.time() != time() or getattr(moment, "nanosecond", 0) != 0:
        return None, f"`{moment}` has a time of day, and dlpi has only dates; give its `date()`"
    return date(moment.year, moment.month, moment.day), None


def simplify(cell: Any) -> tuple[object, str | None]:
    """The same value in a plain type, or why there is none."""
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):
        return None, EMPTY
    if isinstance(cell, Enum):
        return cell.value, None
    if isinstance(cell, str):
        return str.__str__(cell), None
    if isinstance(cell, datetime):
        return _day(cell)
    if isinstance(cell, date):
        return date(cell.year, cell.month, cell.day), None
    if _is_numpy(cell, "b"):
        return bool(cell), None
    if _is_numpy(cell, "M"):
        moment = cell.astype("datetime64[us]").item()
        return _day(moment) if isinstance(moment, datetime) else (None, f"`{cell}` is no day of the years 1 to 9999")
    if isinstance(cell, numbers.Integral) and not _is_numpy(cell, "m"):
        return int(cell), None
    if isinstance(cell, Fraction):
        return Fraction(cell.numerator, cell.denominator), None
    if isinstance(cell, Decimal):
        return Decimal(cell), None
    if isinstance(cell, float):
        return float(cell), None
    if _is_numpy(cell, "f"):
        return Decimal(str(cell)), None
    return None, f"a `{type(cell).__name__}` is no value; give a number, a date, a `str`, a `bool` or a `dlpi.Term`"


def _pandas_column(column: Any) -> Any:
    # As a Python float, a short one would print with digits that the frame does not show.
    return column.array if str(column.dtype).lower() in ("float16", "float32") else column.tolist()


def _polars_column(column: Any) -> Any:
    return [it and Decimal(it) for it in column.cast(str)] if str(column.dtype) == "Float32" else column.to_list()


def tabulate(given: Any) -> tuple[list[str] | None, Iterable[object] | bool]:
    """The names of the columns if they stand above all rows, and the rows or the truth value."""
    if given is None:
        return None, ()
    if _is_numpy(given, "b"):
        return None, bool(given)
    if isinstance(given, tuple):
        return None, given if all(isinstance(it, (tuple, list, Mapping)) for it in given) else [given]
    if hasattr(given, "itertuples"):
        names = None if all(isinstance(it, numbers.Integral) for it in given.columns) else list(map(str, given.columns))
        return names, zip(*(_pandas_column(column) for _, column in given.items()))
    if hasattr(given, "get_columns"):
        return list(given.columns), zip(*map(_polars_column, given.get_columns()))
    if hasattr(given, "collect_schema"):
        return tabulate(given.collect())
    is_one_row = isinstance(given, (Mapping, bytes)) or not isinstance(given, Iterable)
    return None, [given] if is_one_row else given
