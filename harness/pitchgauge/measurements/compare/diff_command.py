"""The command that shows what changed between two comparisons."""

from pathlib import Path
from statistics import fmean
from typing import Annotated

from typer import Argument, Typer

from pitchgauge.terminal import print_table, printable

commands = Typer()


@commands.command(rich_help_panel="Reproducing")
def diff(
    before: Annotated[Path, Argument(metavar="A", help="A results folder.")],
    after: Annotated[Path, Argument(metavar="B", help="Another.")],
) -> None:
    """Show what changed between two results folders, on the signals that they share."""
    from pitchgauge.measurements.compare.diff import diff
    from pitchgauge.results.differences import difference_text, print_differences

    changes = diff(before, after)
    print_differences("What the extractors are made of", changes.recipes, ("A", "B"))
    print_differences("Statuses", [each for each in changes.figures if each.what == "status"], ("A", "B"))
    moved: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for each in changes.figures:
        if isinstance(each.before, float) and isinstance(each.after, float):
            moved.setdefault((each.extractor, each.what), []).append((each.before, each.after))
    rows = [
        [
            *key,
            f"{len(pairs)} of {changes.signals}",
            *(difference_text(fmean(side)) for side in zip(*pairs, strict=True)),
        ]
        for key, pairs in moved.items()
    ]
    if rows:
        print("Figures, as means over the signals on which they moved (for a curve, where it moved most):")
        print_table(["extractor", "figure", "signals", "A", "B"], rows, numeric=range(2, 5))
    for label, names in (
        ("Only in A", changes.only_before),
        ("Only in B", changes.only_after),
        ("The same figures", changes.unchanged),
    ):
        if names:
            print(printable(f"{label}: {', '.join(names)}"))
