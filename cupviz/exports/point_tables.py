"""Angles, cycles and cocycles as CSV, under the users' own row numbers and names."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from cupviz.coordinates.loop_choice import Bars, leading_bars, numbered
from cupviz.coordinates.unfolding import Unfolding
from cupviz.errors import InputError
from cupviz.exports.csv_formats import as_text, csv_text
from cupviz.identification.finding import Finding, evidence_of
from cupviz.invariants.result import Result, cochains_of, origin_of, ring_of
from cupviz.spaces.point_names import records_of


def _encoded(rows: Iterable[Sequence[object]]) -> bytes:
    return csv_text(rows).encode(errors="replace")


def angles_csv(unfolding: Unfolding) -> bytes:
    """Write the angles as CSV, with the user's row numbers from 1. A point with no coordinate gets an empty cell."""
    records, landmarks = records_of(unfolding.data), origin_of(unfolding.result).landmark_points
    kept, numbers = records.used[unfolding.rows], np.arange(records.count)
    columns: dict[str, Iterable[object]] = {
        "row": (numbers + 1).tolist(),
        "name": [""] * records.count if records.names is None else map(as_text, records.names),
        "kept": np.where(np.isin(numbers, kept), "yes", "no").tolist(),
        "landmark": np.where(np.isin(numbers, kept[landmarks]), "yes", "no").tolist(),
    }
    coordinates = {f"angle_{i}": angle for i, angle in enumerate(unfolding.angles.T, start=1)}
    if unfolding.projective is not None:
        coordinates |= {f"projective_{axis}": part for axis, part in zip("xyz", unfolding.projective.T, strict=True)}
    for title, values in coordinates.items():
        columns[title] = cells = np.full(records.count, "", object)
        cells[records.used[~np.isnan(values)]] = values[~np.isnan(values)]
    return _encoded([list(columns), *zip(*columns.values(), strict=True)])


def chains_csv(subject: Result | Finding | Unfolding, table: str, bars: Bars | None = None) -> bytes:
    """Write the "cycles" or "cocycles" of some bars as CSV. A row is a simplex, oriented by its vertices' order.

    If the result's space was prepared from some rows of the data, the numbers and names are the data's.
    """
    result, rows = (subject, None) if isinstance(subject, Result) else (subject.result, subject.rows)
    data = origin_of(result).space
    if isinstance(subject, Unfolding):
        data, bars = subject.data, subject.bars if bars is None else bars
    elif isinstance(subject, Finding):
        data, own = evidence_of(subject).data, evidence_of(subject).ring.bars
        bars = list(map(ring_of(result).bar, sorted(own))) if bars is None else bars
    if not (is_complement := bool(origin_of(result).duals)):
        cochains_of(result, table)
    numbers = leading_bars(result) if bars is None else numbered(result, bars)
    chosen = list(map(ring_of(result).bar, dict.fromkeys(numbers)))
    if not chosen:
        raise InputError(f"No loop or void stands out, so there are no {table} to write. Name the bars that you want.")
    assert data is not None
    records, width = records_of(data), 3 if is_complement else 1 + max(bar.dim for bar in chosen)
    used = records.used if rows is None else records.used[rows]
    labels = {"row": (used + 1).astype(object)}
    if records.names is not None:
        labels["name"] = np.array(list(map(as_text, records.names[used])), object)

    def lines() -> Iterator[Sequence[object]]:
        yield "bar", "dim", "coefficient", *(f"{kind}_{i + 1}" for kind in labels for i in range(width))
        for bar in chosen:
            chain = result.cycle(bar) if table == "cycles" else result.cocycle(bar)
            cells = np.full((len(chain), len(labels), width), "", object)
            for position, own in enumerate(labels.values()):
                cells[:, position, : chain.shape[1] - 1] = own[chain[:, -2::-1]]
            for coefficient, vertices in zip(chain[:, -1].tolist(), cells, strict=True):
                yield bar.name, bar.dim, coefficient, *vertices.flat

    return _encoded(lines())
