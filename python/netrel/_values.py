"""Values that Python lacks, and Python's own in the form that a script takes."""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, final

MOST_LEVELS = 100


@final
class Bounded(float):
    """A number that is known only to lie from `lower` to `upper`. As a float it is their middle."""

    lower: float
    upper: float

    def __new__(cls, value: float, lower: float, upper: float) -> Bounded:
        bounded = super().__new__(cls, value)
        bounded.lower, bounded.upper = lower, upper
        return bounded

    def __reduce__(self) -> tuple[type[Bounded], tuple[float, float, float]]:
        return Bounded, (float(self), self.lower, self.upper)

    def __repr__(self) -> str:
        return f"Bounded({float(self)!r}, lower={self.lower!r}, upper={self.upper!r})"


class Rows(list[dict[str, Any]]):
    """A table, which knows its columns even where it has no row."""

    def __init__(self, rows: Iterable[dict[str, Any]] = (), columns: Iterable[str] = ()) -> None:
        super().__init__(rows)
        self.columns = list(columns)


def native(value: Any) -> Any:
    """A NumPy or pandas scalar as Python's own, a duration as its hours and a date as text. Anything else as it is."""
    package, kind = type(value).__module__.partition(".")[0], type(value).__name__
    if package == "pandas" and kind in ("NAType", "NaTType"):
        return None
    if package == "numpy" and getattr(value, "ndim", None) == 0:
        if kind in ("ndarray", "MaskedConstant"):
            return native(value[()]) if kind == "ndarray" else None
        if value.dtype.kind == "f":
            # The digits that it shows: as a float64, a float32 of 0.999 would be 0.99900001287.
            return float(str(value))
        unit = {"m": "timedelta64[us]", "M": "datetime64[us]"}.get(value.dtype.kind)
        value = (value.astype(unit) if unit else value).item()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return Fraction(value // timedelta(microseconds=1), 3_600_000_000)
    return value


def is_duration(value: Any) -> bool:
    """Whether `native` gives its hours."""
    return isinstance(value, timedelta) or getattr(getattr(value, "dtype", None), "kind", None) == "m"


def plain(value: Any, node_name: Callable[[Any], str | None], level: int = 0) -> object:
    """The value for the native module. `node_name` gives the name of an object that is a graph's node."""
    if level > MOST_LEVELS:
        raise ValueError(f"this value is nested more than {MOST_LEVELS} levels deep")

    def each(items: Iterable[Any]) -> list[object]:
        return [plain(item, node_name, level + 1) for item in items]

    has_unit, value = is_duration(value), native(value)
    if isinstance(value, Bounded):
        return ("bounded", float(value), value.lower, value.upper)
    if value is None or isinstance(value, bool | float | str):
        return value
    if isinstance(value, numbers.Rational):
        fraction = f"{Decimal(int(value.numerator))}/{Decimal(int(value.denominator))}"
        return ("hours" if has_unit else "exact", fraction)
    if isinstance(value, Decimal):
        return ("exact", str(value)) if value.is_finite() else float(value)
    if (name := node_name(value)) is not None:
        return name
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return ("record", [str(key) for key in value], each(value.values()))
    if hasattr(value, "itertuples"):
        frame = value.reset_index() if any(name not in (None, *value.columns) for name in value.index.names) else value
        keys = [str(key) for key in frame.columns]
        if len(set(keys)) < len(keys):
            raise ValueError(f"each column needs a name of its own, but they are {', '.join(keys)}")
        # Only a column's `array` keeps the type of its numbers.
        columns = [each(column.array) for _, column in frame.items()]
        return ("table", keys, [list(row) for row in zip(*columns, strict=True)])
    if hasattr(value, "to_frame") and hasattr(value, "array"):
        return each(value.array)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        # A set's order changes from run to run, and results must not.
        items = sorted(value, key=repr) if isinstance(value, set | frozenset) else list(value)
        if items and all(isinstance(item, Mapping) for item in items):
            keys = list(dict.fromkeys(key for item in items for key in item))
            return ("table", [str(key) for key in keys], [each(map(item.get, keys)) for item in items])
        return each(items)
    raise TypeError(f"a script has no value like {type(value).__name__}; give a number, a string, a list or a table")


def literal(value: object) -> str:
    """A flag, a string or a list of strings, as a script writes it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    spelt = (2 * c if c in '"{}' else f"{{char({ord(c)})}}" if c < " " else c for c in str(value))
    return f'"{"".join(spelt)}"'
