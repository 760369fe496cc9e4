"""What differs between two sets of results, beyond what another processor's rounding explains."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pitchgauge.measurements.compare.results.folder import Results
from pitchgauge.measurements.compare.results.indices import INDICES, OF_A_SIGNAL
from pitchgauge.measurements.compare.results.record import CURVE_HZ, CURVES
from pitchgauge.results.differences import Difference
from pitchgauge.suite.recipe import Recipe

CURVE_TOLERANCE_DB = 0.2  # below the bandwidth


def describe_signal(recipe: Recipe) -> str:
    unusual = recipe.condition.model_dump(exclude_defaults=True) | (
        {"draw": recipe.draw} if recipe.draw else {}
    )
    return ", ".join([f"{recipe.f0_hz:g} Hz", *(f"{key} {value}" for key, value in unusual.items())])


def shared_signals(before: Results, after: Results) -> list[tuple[Recipe, int, int]]:
    """The recipes that both measured, with their signal numbers in each."""
    numbers = {recipe: number for number, recipe in enumerate(after.lock.suite.recipes())}
    return [
        (recipe, old, numbers[recipe])
        for old, recipe in enumerate(before.lock.suite.recipes())
        if recipe in numbers
    ]


def figure_differences(before: Results, after: Results, names: tuple[str, str]) -> Iterator[Difference]:
    """For one extractor, which may be called differently in the two."""
    old_rows, new_rows = _rows(before, names[0]), _rows(after, names[1])
    for recipe, old, new in shared_signals(before, after):
        first, second, where = old_rows[old], new_rows[new], describe_signal(recipe)
        if first["status"] != second["status"]:
            yield Difference(
                names[0],
                where,
                "status",
                str(first["status"]),
                f"{second['status']} {second['message']}".strip(),
            )
            continue
        for column in OF_A_SIGNAL:
            tolerance = INDICES[column].tolerance
            if not np.isclose(first[column], second[column], rtol=0, atol=tolerance, equal_nan=True):
                yield Difference(names[0], where, column, float(first[column]), float(second[column]))
        if first["status"] == "ok":
            inside = first["bandwidth_hz"] > CURVE_HZ
            for curve, was, now in zip(
                CURVES, before.curves[names[0], old], after.curves[names[1], new], strict=True
            ):
                worst = int(np.argmax(np.abs(was - now) * inside))
                if abs(was[worst] - now[worst]) > CURVE_TOLERANCE_DB:
                    yield Difference(
                        names[0], f"{where}; at {CURVE_HZ[worst]:.1f} Hz", curve, was[worst], now[worst]
                    )


def _rows(results: Results, name: str) -> dict[int, Any]:
    rows = results.measurements[results.measurements["extractor"] == name].to_dict("records")
    return {row["signal"]: row for row in rows}
