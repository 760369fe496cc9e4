"""Messages, tables and progress bars. Nothing that is printed here is taken as markup."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_LOG_EVERY = 0.1  # of the work, where there is no terminal to redraw a bar on
_UNWRAPPED = 1000

_errors = Console(stderr=True, markup=False, highlight=False, emoji=False)


def printable(text: str) -> str:
    """Without the control codes by which an extractor's output could drive the terminal."""
    return _CONTROL.sub("", text)


def say(message: str) -> None:
    """News of the work goes to stderr; stdout is for results."""
    _errors.print(printable(message), soft_wrap=True)


def figure(value: float, decimals: int = 1) -> str:
    return f"{value:z.{decimals}f}".replace("nan", "–")


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], *, numeric: Iterable[int] = ()
) -> None:
    table = Table(*header, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in numeric:
        table.columns[column].justify = "right"
    for column_ in table.columns:
        column_.overflow = "fold"
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    console = Console()
    if not console.is_terminal:
        console.width = _UNWRAPPED
    console.print(table)


class Advance(Protocol):
    def __call__(self, share: float, spared: float = 0) -> None:
        """One item is done. What was `spared` of its share says nothing of how fast the rest will go."""


@contextmanager
def progress(label: str, *, count: int, work: float) -> Iterator[Advance]:
    """A bar with the time left. Call what it gives once for each item, with the item's share of `work`."""
    columns = (TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    live = _errors.is_terminal
    with Progress(*columns, console=_errors, disable=not live, speed_estimate_period=3600) as bar:
        bar.add_task(f"{label} 0/{count}", total=work)
        [task] = bar.tasks
        done = logged = 0

        def advance(share: float, spared: float = 0) -> None:
            nonlocal done, logged, work
            done += 1
            work -= spared
            bar.update(task.id, total=work, advance=share - spared, description=f"{label} {done}/{count}")
            if not live and (step := int(task.completed / work / _LOG_EVERY)) > logged:
                logged = step
                left_s = round((task.elapsed or 0) * max(0, work / task.completed - 1))
                say(
                    f"{task.description}, {task.percentage:.0f} %, about {left_s // 60}:{left_s % 60:02} left"
                )

        yield advance
