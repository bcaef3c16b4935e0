"""Results and comparisons as strict JSON, in which null stands for infinity."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from cupviz import limits
from cupviz.comparison import Comparison, compare
from cupviz.errors import InputError
from cupviz.invariants.linking import ClosedCurves, LinkedPair
from cupviz.invariants.named_ring import NamedRing
from cupviz.invariants.result import Origin, Result, has_squares, origin_of, ring_of, settings_of, steenrod_bars_of
from cupviz.invariants.ring import Ring, Table
from cupviz.invariants.settings import Settings, prime
from cupviz.invariants.shape_names import SignificantRing, ring_type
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

    compact = json.JSONEncoder(allow_nan=False).encode

    def layout(value: Any) -> str:
        is_long = value and isinstance(value, list) and isinstance(value[0], dict)
        return "[\n  " + ",\n  ".join(map(compact, value)) + "\n ]" if is_long else compact(value)

    return "{\n" + ",\n".join(f" {compact(key)}: {layout(value)}" for key, value in document.items()) + "\n}\n"


def result_json(result: Result) -> str:
    return dumps(result_document(result))


def significant_ring_entry(significant: SignificantRing, names: Sequence[str]) -> dict[str, Any]:
    return {
        "bars": [names[bar] for bar in significant.bars],
        **_span(*significant.interval),
        "margin": _finite(significant.margin),
        "strength": _finite(significant.strength),
        "pieces": [[names[bar] for bar in bars] for bars in significant.components],
    }


def significant_ring_from(entry: dict[str, Any], ring: Ring, index: dict[str, int]) -> SignificantRing:
    bars, *components = (tuple(index[name] for name in names) for names in (entry["bars"], *entry["pieces"]))
    if len(set(bars)) < len(bars) or (components and sorted(bars) != sorted(chain(*components))):
        raise ValueError("the components do not hold the significant bars")
    birth, death, margin, strength = (
        math.inf if entry[key] is None else limits.real_number(key, entry[key], least, limits.MAGNITUDE**2)
        for key, least in (("birth", -limits.MAGNITUDE), ("death", -limits.MAGNITUDE), ("margin", 0), ("strength", 0))
    )
    return SignificantRing(bars, (birth, death), ring_type(ring, bars), margin, strength, tuple(components))


def _squares_entry(result: Result) -> dict[str, Any]:
    """The Steenrod bars, unless the field is not Z/2 or the result was opened from a file without them."""
    origin = origin_of(result)
    if not has_squares(result) or (origin.space is None and origin.saved_squares is None):
        return {}
    return {
        "steenrod_bars": [{"k": int(k), "dim": int(dim), **_span(*ends)} for k, dim, *ends in steenrod_bars_of(result)]
    }


def _filtration_entry(origin: Origin) -> dict[str, Any]:
    entry: dict[str, Any] = {"filtration": origin.filtration} if origin.filtration else {}
    if rings := origin.rings:
        entry |= {
            "rings": rings.names,
            "named_rings": rings.are_named,
            "ring_clusters": rings.clusters,
            "links": [link._asdict() for link in rings.links],
        }
    return entry


def _rings(document: dict[str, Any]) -> ClosedCurves:
    def link(entry: dict[str, Any]) -> LinkedPair:
        closed, joined = (limits.real_number(key, entry[key], 0.0) for key in ("closed", "joined"))
        if not (number := limits.whole_number("a linking number", entry["number"], -(2**31), 2**31)):
            raise ValueError("a link has the linking number 0")
        return LinkedPair(str(entry["first"]), str(entry["second"]), number, closed, joined)

    names, links = tuple(map(str, document["rings"])), tuple(map(link, document["links"]))
    clusters = limits.whole_number("ring_clusters", document["ring_clusters"], 0, len(names))
    return ClosedCurves(names, links, document["named_rings"] is True, clusters)


def result_document(result: Result) -> dict[str, Any]:
    ring = ring_of(result)
    origin = origin_of(result)
    ring = replace(ring, names=tuple(ring.names))  # each is needed several times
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
        **_filtration_entry(origin),
        **({"image_shape": origin.image_shape} if origin.image_shape else {}),
        "standing_out": significant_ring_entry(significant_ring(result), names) if ring.has_table else None,
        "bars": bars,
        "diagram": [
            {**_span(birth, death), "length": int(length), "factors": [names[bar] for bar in factors]}
            for (birth, death, length), factors in zip(result.diagram, ring.factors, strict=True)
        ],
        "cup_bars": [{"length": int(length), "dim": int(dim), **_span(*ends)} for length, dim, *ends in ring.cup_bars],
        **_squares_entry(result),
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


def _settings(document: dict[str, Any]) -> Settings:
    return Settings(
        max_dim=limits.whole_number("max_dim", document["max_dim"], 0, limits.DEGREE),
        field=prime(document["field"]),
        threshold=None if document["threshold"] is None else limits.real_number("threshold", document["threshold"]),
        min_persistence=limits.real_number("min_persistence", document["min_persistence"], 0.0),
        backend="ripser" if document.get("backend") == "ripser" else "native",
    )


def _rows(entries: list[dict[str, Any]], settings: Settings, *keys: str) -> np.ndarray:
    """A checked row for each entry: the whole numbers under `keys`, then the birth and the death."""
    rows, largest = [], limits.MAGNITUDE**2
    last_birth = largest if settings.threshold is None else settings.threshold
    for entry in entries:
        birth = limits.real_number("a birth", entry["birth"], most=last_birth)
        death = math.inf if entry["death"] is None else limits.real_number("a death", entry["death"], birth, largest)
        counts = (limits.whole_number(key, entry[key], key != "dim", settings.max_dim or 0) for key in keys)
        rows.append((*counts, birth, death))
    return np.array(rows, float).reshape(-1, len(keys) + 2)


def _bars(document: dict[str, Any], settings: Settings) -> tuple[Ring, Sequence[str]]:
    """A ring of all the bars, with no products yet, and their names."""
    entries = [*document["bars"], *document.get("short_bars", [])]
    rows = _rows(entries, settings, "dim")
    order = np.lexsort(rows.T[::-1])
    ring = Ring(settings.field, rows[order, 0].astype(int), rows[order, 1], rows[order, 2], {})
    names = tuple(entries[i].get("name", "") if entries[i]["dim"] else "" for i in order)
    if not any(names):
        return ring, bar_names(ring, settings.threshold)
    given = set(filter(None, names))
    if len(given) != np.count_nonzero(ring.dims) or not all(name.isalnum() and len(name) < 12 for name in given):
        raise ValueError("the bars need different names of a few letters")
    return ring, names


def _table(entries: list[dict[str, Any]], ring: Ring, index: dict[str, int]) -> Table:
    table: Table = {}
    for entry in entries:
        i, j, terms = index[entry["left"]], index[entry["right"]], entry["value"].items()
        value = {index[name]: limits.whole_number("a coefficient", c, 1, ring.field - 1) for name, c in terms}
        if any(ring.dims[k] != ring.dims[i] + ring.dims[j] for k in value):
            raise ValueError("a product has the wrong degree")
        table.setdefault(i, {})[j] = value
    return table


def _origin(document: dict[str, Any], title: str) -> Origin:
    points, radius = limits.whole_number("points", document["points"] or 0, 0, 2**62), document["covering_radius"]
    landmarks = limits.whole_number("landmarks", document["landmarks"] or points, 0, points)
    if radius is None:
        radius = math.inf if landmarks < points else 0.0
    else:
        radius = limits.real_number("covering_radius", radius, 0.0)
    return Origin(
        str(document.get("title") or title)[:200],
        points,
        landmarks,
        radius,
        is_rips=document.get("rips", landmarks < points) is True,
        is_metric=document.get("metric_space") is True,
        is_whole_ring=document.get("whole_ring") is True,
        is_prepared=document.get("prepared") is True,
        filtration=document["filtration"] if document.get("filtration") in ("alpha", "complement") else "",
        rings=_rings(document) if document.get("filtration") == "complement" else None,
        image_shape=tuple(limits.whole_number("a side", side, 1, 2**62) for side in document.get("image_shape", ())),
    )


def _result(document: dict[str, Any], title: str) -> Result:
    settings, origin = _settings(document), _origin(document, title)
    bars, names = _bars(document, settings)
    index = {name: bar for bar, name in enumerate(names) if name}
    ring = NamedRing(
        **vars(replace(bars, table=_table(document.get("products") or [], bars, index))),
        names=names,
        shown=np.flatnonzero(bars.deaths - bars.births >= settings.min_persistence),
        diagram=_rows(document["diagram"], settings, "length")[:, [1, 2, 0]],
        factors=tuple(tuple(index[name] for name in entry.get("factors", [])) for entry in document["diagram"]),
        cup_bars=_rows(document["cup_bars"], settings, "length", "dim"),
        has_table=document.get("products") is not None,
    )
    if document.get("standing_out"):
        origin = replace(origin, saved_ring=significant_ring_from(document["standing_out"], ring, index))
    if document.get("steenrod_bars") is not None:
        origin = replace(origin, saved_squares=_rows(document["steenrod_bars"], settings, "k", "dim"))
    return Result(replace(settings, landmarks=origin.landmarks), ring, origin)
