"""Commands that check results, and look after images and the cache."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, Typer

from pitchgauge import command_options as options
from pitchgauge.terminal import print_table, printable, say

if TYPE_CHECKING:
    from pitchgauge.measurements.compare.results.differences import Difference

_PANEL = "Reproducing"
_MOST_LISTED = 40
_DAY_S = 86400

commands = Typer()
images = Typer(no_args_is_help=True, help="Build the images, or keep them in an archive.")
commands.add_typer(images, name="images", rich_help_panel=_PANEL)


@commands.command(rich_help_panel=_PANEL)
def verify(
    folder: options.ResultsFolder,
    extractors: Annotated[
        str | None, Option(help="Only these: names in the results, or their folders.")
    ] = None,
    f0: Annotated[str | None, Option("--f0", help="Only these of its pitches.")] = None,
    image: options.Images = None,
    command: options.Commands = None,
    runner: options.Runner = "auto",
    jobs: options.Jobs = None,
    timeout: options.Timeout = None,
    memory_gb: options.Memory = None,
) -> None:
    """Rebuild, rerun and compare with a results folder. Exit status 1 if it differs."""
    from pitchgauge.dispatch.options import RunOptions
    from pitchgauge.extractors.catalog import outsiders
    from pitchgauge.measurements.compare.verify import verify

    others = outsiders(options.assignments("--image", image), options.assignments("--command", command))
    run = RunOptions(runner, jobs, timeout, memory_gb)
    outcome = verify(folder, run, extractors=extractors, others=others, f0_hz=options.pitches(f0))
    _list("Changed since these results were made", outcome.changes, ("stored", "now"))
    _list("Beyond the tolerances", outcome.differences, ("stored", "now"))
    if outcome.left_out:
        print(printable(f"Not verified, as they are not on this machine: {', '.join(outcome.left_out)}"))
    verdict = (
        f"{len(outcome.differences)} differences" if outcome.differences else "all within the tolerances"
    )
    print(f"Measured {outcome.measurements} again: {verdict}.")
    raise Exit(1 if outcome.differences else 0)


@commands.command(rich_help_panel=_PANEL)
def diff(
    before: Annotated[Path, Argument(metavar="A", help="A results folder.")],
    after: Annotated[Path, Argument(metavar="B", help="Another.")],
) -> None:
    """Show what changed between two results folders, on the signals that they share."""
    from pitchgauge.measurements.compare.diff import diff

    changes = diff(before, after)
    _list("What the extractors are made of", changes.recipes, ("A", "B"))
    _list("Statuses", [each for each in changes.figures if each.what == "status"], ("A", "B"))
    moved: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for each in changes.figures:
        if isinstance(each.before, float) and isinstance(each.after, float):
            moved.setdefault((each.extractor, each.what), []).append((each.before, each.after))
    rows = [
        [
            *key,
            f"{len(pairs)} of {changes.signals}",
            *(_cell(fmean(side)) for side in zip(*pairs, strict=True)),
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


def _list(title: str, differences: Sequence["Difference"], sides: tuple[str, str]) -> None:
    if differences:
        shown = differences[:_MOST_LISTED]
        print(f"{title}:")
        print_table(
            ["extractor", "where", "what", *sides],
            [
                [each.extractor, each.where, each.what, _cell(each.before), _cell(each.after)]
                for each in shown
            ],
        )
        rest = sorted({each.extractor for each in differences[_MOST_LISTED:]})
        print(printable(f"and {len(differences) - len(shown)} more, of {', '.join(rest)}\n") if rest else "")


def _cell(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.2f}"


@images.command()
def build(
    extractors: options.Extractors = None, runner: options.Runner = "auto", jobs: options.Jobs = None
) -> None:
    """Build the extractors' images ahead of time. The other commands build what they need."""
    from pitchgauge.dispatch.options import RunOptions
    from pitchgauge.tools.images import build

    build(extractors, RunOptions(runner, jobs))


@images.command()
def save(
    folder: options.ResultsFolder, out: Annotated[Path, Option("--out", "-o", help="The tar file.")]
) -> None:
    """Save the images that a results folder was measured with."""
    from pitchgauge.tools.images import save

    say(f"Saved {save(folder, out)} images. Read their extractors' licences before you pass the archive on.")
    print(out)


@images.command()
def load(archive: Annotated[Path, Argument(help="What `images save` wrote.")]) -> None:
    """Load saved images, so that `verify` and `compare` need not build them."""
    from pitchgauge.tools.images import load

    print(printable("\n".join(load(archive))))


@commands.command(rich_help_panel=_PANEL)
def cache(
    prune: Annotated[bool, Option("--prune", help="Remove tracks, and what killed runs left.")] = False,
    unused_days: Annotated[
        float, Option(min=0, help="With --prune: keep tracks used within this many days.")
    ] = 0,
) -> None:
    """Show the cache of tracks, or prune it."""
    from pitchgauge.dispatch.cache import entries
    from pitchgauge.dispatch.scratch import clear_dead_runs
    from pitchgauge.locations import build_cache, track_cache

    if prune:
        clear_dead_runs()
        stale = [entry for entry in entries() if entry.idle_s >= unused_days * _DAY_S]
        for entry in stale:
            entry.path.unlink(missing_ok=True)
        print(f"Removed {len(stale)} tracks ({sum(entry.size for entry in stale) / 1e6:.1f} MB).")
    sizes = [entry.size for entry in entries()]
    print(f"{len(sizes)} tracks ({sum(sizes) / 1e6:.1f} MB) in {track_cache() / 'tracks'}")
    print(f"Wheels and environments are in {build_cache()}; it is safe to delete them between runs.")
