"""A measured figure with its range, and whether it is too noisy to compare."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import median

from figures.rows import Row

NOISY_FACTOR = 2  # as for memtest's own warning


@dataclass(frozen=True)
class Figure:
    """A median, with the least and the greatest value that was measured."""

    value: float
    low: float
    high: float
    is_noisy: bool = False

    @property
    def shown(self) -> float:
        """Noise only ever adds time, so a noisy figure is shown at its least value."""
        return self.low if self.is_noisy else self.value

    def times(self, factor: float) -> Figure:
        return Figure(self.value * factor, self.low * factor, self.high * factor, self.is_noisy)

    def __format__(self, spec: str) -> str:
        return format(self.value, spec)

    def with_range(self, digits: int = 2) -> str:
        value, low, high = (f"{number:.{digits}f}" for number in (self.value, self.low, self.high))
        return value if low == high else f"{value} ({low}–{high})"


def figure_in(row: Row, column: str, low: str, high: str) -> Figure:
    """The range is widened to include the figure: a mean of medians can lie outside it."""
    value = row[column]
    ends = [value, row.numbers.get(low, value), row.numbers.get(high, value)]
    return Figure(value, min(ends), max(ends))


def figure_of(rows: list[Row], column: str) -> Figure:
    """One figure from rows that measure the same thing. It is noisy if its median is over twice
    its fastest pass, or if in most rows the slowest pass took over twice as long as the fastest."""
    figures = [figure_in(row, column, f"{column}_min", f"{column}_max") for row in rows]
    value, low = median(each.value for each in figures), min(each.low for each in figures)
    wide = sum(each.high > NOISY_FACTOR * each.low for each in figures)
    is_noisy = value > NOISY_FACTOR * low or 2 * wide > len(figures)
    return Figure(value, low, max(each.high for each in figures), is_noisy)
