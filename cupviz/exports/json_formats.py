"""Results and comparisons as strict JSON, in which null stands for infinity."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from cupviz import limits
from cupviz.comparison import Comparison, compare
from cupviz.errors import InputError
from cupviz.invariants.named_ring import NamedRing
from cupviz.invariants.naming import SignificantRing, ring_type
from cupviz.invariants.result import Origin, Result, origin_of, ring_of, settings_of
from cupviz.invariants.ring import Ring
from cupviz.invariants.settings import Settings, prime
from cupviz.notation import number
from cupviz.significance.bar_names import bar_names
from cupviz.significance.rings import significant_ring

FORMAT, COMPARISON_FORMAT, VERSION = "cupviz-result", "cupviz-comparison", 1


def _finite(value: float | None) -> float | None:
    return None if value is None or math.isinf(value) else float(value)


def _span(birth: float, death: float) -> dict[str, float | None]:
    return {"birth": float(birth), "death": _finite(death)}


def dumps(document: dict[str, Any]) -> str:
    """One key a line, and one entry a line in the long lists."""

    def compact(value: Any) -> str:
        return json.dumps(value, allow_nan=False)

    def layout(value: Any) -> str:
        is_long = value and isinstance(value, list) and isinstance(value[0], dict)
        return "[\n  " + ",\n  ".join(map(compact, value)) + "\n ]" if is_long else compact(value)

    return "{\n" + ",\n".join(f" {compact(key)}: {layout(value)}" for key, value in document.items()) + "\n}\n"


def result_json(result: Result) -> str:
    return dumps(result_document(result))


def significant_ring_entry(significant: SignificantRing, names: tuple[str, ...]) -> dict[str, Any]:
    return {
        "bars": [names[bar] for bar in significant.bars],
        **_span(*significant.interval),
        "margin": _finite(significant.margin),
        "strength": _finite(significant.strength),
        "pieces": [[names[bar] for bar in piece] for piece in significant.components],
    }


def significant_ring_from(entry: dict[str, Any], ring: Ring, index: dict[str, int]) -> SignificantRing:
    bars, *pieces = (tuple(index[name] for name in names) for names in (entry["bars"], *entry["pieces"]))
    if len(set(bars)) < len(bars) or (pieces and sorted(bars) != sorted(bar for piece in pieces for bar in piece)):
        raise ValueError("the pieces do not hold the bars that stand out")
    birth, death, margin, strength = (
        math.inf if entry[key] is None else limits.real_number(key, entry[key], least, limits.MAGNITUDE**2)
        for key, least in (("birth", -limits.MAGNITUDE), ("death", -limits.MAGNITUDE), ("margin", 0), ("strength", 0))
    )
    return SignificantRing(bars, (birth, death), ring_type(ring, bars), margin, strength, tuple(pieces))


def result_document(result: Result) -> dict[str, Any]:
    ring = ring_of(result)
    origin = origin_of(result)
    names, shown = ring.names, ring.shown
    hidden = np.setdiff1d(np.arange(len(names)), shown)
    bars, short_bars = (
        [
            {"dim": bar.dim, **_span(bar.birth, bar.death)} | ({"name": bar.name} if bar.name else {})
            for bar in map(ring.bar, part)
        ]
        for part in (shown, hidden)
    )
    products = [
        {"left": names[i], "right": names[j], "value": {names[k]: c for k, c in value.items()}}
        for i, row in sorted(ring.table.items())
        for j, value in sorted(row.items())
    ]
    return {
        "format": FORMAT,
        "version": VERSION,
        "title": origin.title,
        "field": result.field,
        "max_dim": result.max_dim,
        "threshold": result.threshold,
        "min_persistence": result.min_persistence,
        "points": result.points,
        "landmarks": result.landmarks,
        "covering_radius": _finite(result.covering_radius),
        "backend": settings_of(result).backend,
        "rips": origin.is_rips,
        "metric_space": origin.is_metric,
        "whole_ring": origin.is_whole_ring,
        "prepared": origin.is_prepared,
        "standing_out": significant_ring_entry(significant_ring(result), names) if ring.has_table else None,
        "bars": bars,
        "diagram": [
            {**_span(birth, death), "length": int(length), "factors": [names[bar] for bar in factors]}
            for (birth, death, length), factors in zip(result.diagram, ring.factors, strict=True)
        ],
        "cup_bars": [{"length": int(length), "dim": int(dim), **_span(*ends)} for length, dim, *ends in ring.cup_bars],
        "short_bars": short_bars,
        "products": products if ring.has_table else None,
    }


def comparison_json(comparison: Comparison) -> str:
    witness, first = comparison.witness, comparison.results[0]
    return dumps(
        {
            "format": COMPARISON_FORMAT,
            "version": VERSION,
            "field": first.field,
            "max_dim": first.max_dim,
            "threshold": comparison.threshold,
            "erosion_distance": _finite(comparison.erosion_distance),
            "witness": witness
            and {"side": witness.side, **_span(witness.birth, witness.death), "length": witness.length},
            "erosion_by_level": {level: _finite(value) for level, value in comparison.erosion_by_level.items()},
            "bottleneck": {dim: _finite(value) for dim, value in comparison.bottleneck.items()},
            "gromov_hausdorff_lower_bound": comparison.gromov_hausdorff_lower_bound,
            "gromov_hausdorff_lower_bound_from_barcodes": comparison.gromov_hausdorff_lower_bound_from_barcodes,
            "results": [result_document(result) for result in comparison.results],
        }
    )


def comparison_from(document: dict[str, Any], title: str) -> Comparison:
    """Open a saved comparison, by comparing its two results again."""
    if document.get("version") != VERSION:
        raise InputError(f"This comparison has version {document.get('version')!r:.20}. Upgrade cupviz to open it.")
    if "results" not in document:
        raise InputError(
            f"This comparison holds only its distances ({_saved_distances(document)}). To draw it, compare the two "
            "spaces again and save that."
        )
    with reporting_damage("comparison"):
        first, second = (result_from(entry, title) for entry in document["results"])
        return compare(first, second, threshold=document["threshold"])


def _saved_distances(document: dict[str, Any]) -> str:
    with reporting_damage("comparison"):
        named = {"erosion": document["erosion_distance"]}
        named |= {f"bottleneck in degree {int(dim)}": value for dim, value in document["bottleneck"].items()}
        return ", ".join(f"{name} {number(math.inf if value is None else value)}" for name, value in named.items())


def result_from(document: dict[str, Any], title: str) -> Result:
    """Open a saved result. Only the keys that docs/api.md calls fixed are required."""
    if document.get("version") != VERSION:
        raise InputError(f"This result has version {document.get('version')!r:.20}. Upgrade cupviz to open it.")
    with reporting_damage("result"):
        return _result(document, title)


@contextmanager
def reporting_damage(kind: str) -> Iterator[None]:
    try:
        yield
    except KeyError as error:
        raise InputError(f"This saved {kind} lacks {error}. Save it again.") from None
    except (TypeError, ValueError, AttributeError, OverflowError, IndexError) as error:
        reason = str(error).removesuffix(" Save it again.").rstrip(".")
        raise InputError(f"This saved {kind} is damaged: {reason}. Save it again.") from None


def _result(document: dict[str, Any], title: str) -> Result:
    field, max_dim = prime(document["field"]), limits.whole_number("max_dim", document["max_dim"], 0, limits.DEGREE)
    threshold = None if document["threshold"] is None else limits.real_number("threshold", document["threshold"])
    largest = limits.MAGNITUDE**2

    def row(entry: dict[str, Any], *keys: str) -> tuple[float, ...]:
        birth = limits.real_number("a birth", entry["birth"], most=largest if threshold is None else threshold)
        death = math.inf if entry["death"] is None else limits.real_number("a death", entry["death"], birth, largest)
        return (*(limits.whole_number(key, entry[key], key == "length", max_dim) for key in keys), birth, death)

    entries = sorted([*document["bars"], *document.get("short_bars", [])], key=lambda entry: row(entry, "dim"))
    bars = np.array([row(entry, "dim") for entry in entries]).reshape(-1, 3)
    ring = Ring.of(field, [bars[bars[:, 0] == dim, 1:] for dim in range(max_dim + 1)], [])
    names = tuple(entry.get("name", "") if entry["dim"] else "" for entry in entries)
    names = names if any(names) else bar_names(ring, threshold)
    index = {name: bar for bar, name in enumerate(names) if name}
    if len(index) != np.count_nonzero(ring.dims) or not all(name.isalnum() and len(name) < 12 for name in index):
        raise ValueError("the bars need different names of a few letters")
    for entry in document.get("products") or []:
        i, j = index[entry["left"]], index[entry["right"]]
        value = {
            index[name]: limits.whole_number("a coefficient", c, 1, field - 1) for name, c in entry["value"].items()
        }
        if any(ring.dims[k] != ring.dims[i] + ring.dims[j] for k in value):
            raise ValueError("a product has the wrong degree")
        ring.table.setdefault(i, {})[j] = value
    points, radius = limits.whole_number("points", document["points"] or 0, 0, 2**62), document["covering_radius"]
    landmarks = limits.whole_number("landmarks", document["landmarks"] or points, 0, points)
    if radius is None:
        radius = math.inf if landmarks < points else 0.0
    else:
        radius = limits.real_number("covering_radius", radius, 0.0)
    least = limits.real_number("min_persistence", document["min_persistence"], 0.0)
    backend: Any = "ripser" if document.get("backend") == "ripser" else "native"
    whole = NamedRing(
        **vars(ring),
        names=names,
        shown=np.flatnonzero(ring.deaths - ring.births >= least),
        diagram=np.array([row(entry, "length") for entry in document["diagram"]], float).reshape(-1, 3)[:, [1, 2, 0]],
        factors=tuple(tuple(index[name] for name in entry.get("factors", [])) for entry in document["diagram"]),
        cup_bars=np.array([row(entry, "length", "dim") for entry in document["cup_bars"]], float).reshape(-1, 4),
        has_table=document.get("products") is not None,
    )
    marks = [document.get("rips", landmarks < points), document.get("metric_space"), document.get("whole_ring")]
    is_rips, is_metric, is_whole = (mark is True for mark in marks)
    origin = Origin(str(document.get("title") or title)[:200], points, landmarks, radius, is_rips, is_metric, is_whole)
    significant = (
        significant_ring_from(document["standing_out"], whole, index) if document.get("standing_out") else None
    )
    origin = replace(origin, is_prepared=document.get("prepared") is True, saved_ring=significant)
    return Result(Settings(max_dim, field, landmarks, threshold, least, backend), whole, origin)
