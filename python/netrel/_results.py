"""A script's results."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ._native import Answer
from ._values import Rows

if TYPE_CHECKING:
    import pandas

MOST_LINES = 60


class Result:
    """What one statement showed. Its JSON keys are its items and its attributes."""

    def __init__(self, answer: Answer | _Copy) -> None:
        self._answer = answer
        self._fields: dict[str, Any] = {"command": answer.command()}

    def keys(self) -> list[str]:
        return ["command", *self._answer.keys()]

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __getitem__(self, key: str) -> Any:
        if key not in self._fields:
            if key not in self.keys():
                raise KeyError(self._lacks(key))
            self._fields[key] = self._answer.get(key)
        return self._fields[key]

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_"):
            raise AttributeError(key)
        if key not in self.keys():
            raise AttributeError(self._lacks(key))
        return self[key]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.keys()]

    def _lacks(self, key: object) -> str:
        return f"a result of `{self['command']}` has no {key!r}; it has {', '.join(self.keys())}"

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The table that `for` would walk, with a dict for each row."""
        rows: Rows | None = self["rows"] if "rows" in self.keys() else self._answer.rows()
        if rows is None:
            raise AttributeError(self._lacks("rows"))
        return rows

    @property
    def svg(self) -> str | None:
        """The picture of a `plot` or a `draw`."""
        return self._answer.svg()

    def __float__(self) -> float:
        """What it counts as in a script's arithmetic."""
        is_plain = self["command"] == "value" and "value" in self.keys()
        value = self["value"] if is_plain else self._answer.value()
        if not isinstance(value, int | float | Fraction | Decimal):
            raise TypeError(f"a result of `{self['command']}` is no single number; it has {', '.join(self.keys())}")
        return float(value)

    def to_pandas(self) -> pandas.DataFrame:
        """Its table, or one row if it has none. A fraction becomes a float, and stays exact in its `_exact` twin."""
        import pandas

        rows = self._answer.rows()
        if rows is None:
            rows = Rows([dict(self)], self.keys())
        columns = {key: [_as_float(row[key]) for row in rows] for key in rows.columns}
        if self["command"] == "polynomial":
            # In JSON they are strings, since they may be too long for other readers.
            columns["count"] = [int(count) for count in columns["count"]]
        return pandas.DataFrame(columns)

    def to_json(self) -> str:
        """The line that `--format json` writes."""
        return self._answer.json()

    def __str__(self) -> str:
        return self._answer.text()

    def __repr__(self) -> str:
        lines = str(self).split("\n")
        rest = [f"  ... and {len(lines) - MOST_LINES:,} more lines"] if len(lines) > MOST_LINES else []
        return "\n".join(lines[:MOST_LINES] + rest)

    def _repr_html_(self) -> str:
        return self._answer.html()

    def _repr_svg_(self) -> str | None:
        return self.svg

    def __reduce__(self) -> tuple[type[Result], tuple[_Copy]]:
        answer = self._answer
        forms = {"text": answer.text(), "json": answer.json(), "html": answer.html()}
        return Result, (_Copy(dict(self), answer.rows(), answer.value(), forms, answer.svg()),)


class Results(list[Result]):
    """A run's results, in order."""

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self)) or "[]"

    def _repr_html_(self) -> str:
        return "".join(result._repr_html_() for result in self)


def _as_float(value: Any) -> Any:
    return float(value) if isinstance(value, Fraction) else value


@dataclass
class _Copy:
    """All of an answer as Python's own values, so that it can go to another process."""

    fields: dict[str, Any]
    table: Rows | None
    number: Any
    forms: dict[str, str]
    picture: str | None

    def command(self) -> str:
        return str(self.fields["command"])

    def keys(self) -> list[str]:
        return list(self.fields)[1:]

    def get(self, key: str) -> Any:
        return self.fields[key]

    def rows(self) -> Any:
        return self.table

    def value(self) -> Any:
        return self.number

    def text(self) -> str:
        return self.forms["text"]

    def json(self) -> str:
        return self.forms["json"]

    def html(self) -> str:
        return self.forms["html"]

    def svg(self) -> str | None:
        return self.picture
