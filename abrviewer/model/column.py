"""A column is defined once. The exports, docs/columns.md and the window's tables all read that."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar, cast

import numpy as np

from abrviewer.model.shown import fixed
from abrviewer.model.waves import or_none

About = TypeVar("About")
Whole = TypeVar("Whole")

EXPORT_DECIMALS = 6  # well below any recording's precision
TIME_DECIMALS = 9  # so that a mark comes back on the very sample that it was put on
_LEAST_SHOWN_WHOLE = 10_000  # from here on, four significant digits would need an exponent


@dataclass(frozen=True)
class Column(Generic[About]):
    """`About` is what the value is read from: one row's facts, or a block of rows for speed."""

    name: str  # in exports and scripts, and so never changed
    heading: str  # for people, without the unit
    unit: str
    meaning: str
    value: Callable[[About], Any] | None = None  # None where rows already hold their values by name
    decimals: int | None = None  # in an export; None leaves a number unrounded
    shown_decimals: int | None = None  # for people; None gives four significant digits
    shown_as: Callable[[float], str] | None = None  # for a number that decimals do not suit, such as a p

    @property
    def title(self) -> str:
        return f"{self.heading} ({self.unit})" if self.unit else self.heading

    def read(self, about: About) -> Any:
        """The value as it was computed."""
        return self.value(about) if self.value else cast(Any, about)[self.name]

    def exported(self, about: About) -> Any:
        """The value as a table holds it. An array becomes a flat list, with None for a missing number."""
        value = self.read(about)
        if isinstance(value, float) and self.decimals is not None:
            return round(value, self.decimals)
        if not isinstance(value, np.ndarray):
            return value
        if self.decimals is not None:
            return _rounded_cells(value.ravel(), self.decimals)
        return or_none(value.ravel()) if value.dtype.kind == "f" else value.ravel().tolist()

    def shown(self, cell: object) -> str:
        """One cell as a person reads it."""
        if isinstance(cell, float) and math.isnan(cell):
            return ""
        if isinstance(cell, float) and self.shown_as:
            return self.shown_as(cell)
        if isinstance(cell, float) and self.shown_decimals is not None:
            return fixed(cell, self.shown_decimals)
        return readable(cell)

    def of(self, part: Callable[[Whole], About]) -> "Column[Whole]":
        """The same column, for a table whose rows hold what it reads as one of their parts."""
        return self.reading(lambda whole: self.read(part(whole)))

    def reading(self, value: Callable[[Whole], Any]) -> "Column[Whole]":
        """The same column, with its value found in another way."""
        return replace(cast(Column[Whole], self), value=value)


def by_name(columns: Iterable[Column[About]]) -> dict[str, Column[About]]:
    return {column.name: column for column in columns}


def cells_of(columns: Iterable[Column[About]], about: About) -> tuple[Any, ...]:
    """One row of a table."""
    return tuple(column.exported(about) for column in columns)


def _rounded_cells(values: np.ndarray, decimals: int) -> list[Any]:
    return or_none(np.round(values.astype(float), decimals) + 0.0)  # adding zero turns −0.0 into 0.0


def finite_or_none(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def readable(cell: object) -> str:
    """A cell as a person reads it, where its column asks for no fixed number of decimals."""
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= _LEAST_SHOWN_WHOLE else f"{cell:.4g}".replace("-", "−")
    return "" if cell is None else str(cell)
