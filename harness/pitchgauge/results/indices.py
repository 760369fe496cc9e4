"""How a measurement declares an index, once, for its tables, its page and `verify`."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Index:
    column: str  # stored in the tables, so it never changes
    title: str
    unit: str
    better: Literal["higher", "lower", "nearer zero", "nearer one"]
    meaning: str
    tolerance: float  # what `verify` allows for another processor's rounding
    decimals: int = 1
    geometric: bool = False  # positive by nature, and so averaged and drawn on a log scale

    @property
    def axis_label(self) -> str:
        return f"{self.title} ({self.unit})"

    @property
    def in_prose(self) -> str:
        return self.title if self.title[1].isupper() else self.title[0].lower() + self.title[1:]

    @property
    def help(self) -> str:
        return f"{self.meaning} {self.better.capitalize()} is better."
