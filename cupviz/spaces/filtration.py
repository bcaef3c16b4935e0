"""A filtration that is given simplex by simplex."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cupviz import limits
from cupviz.errors import InputError
from cupviz.notation import first_few
from cupviz.spaces.simplices import distinct, faces, find_rows
from cupviz.spaces.space import Space

Block = tuple[np.ndarray, np.ndarray]  # simplices of one dimension, (n, dim + 1), and their values, (n,)


class Layer(NamedTuple):
    """All simplices of one dimension. `facets[s, i]` is the row, one layer down, of s without vertex i."""

    simplices: np.ndarray
    values: np.ndarray
    facets: np.ndarray


class ConflictError(InputError):
    """Two listed simplices whose values contradict each other. A reader finds their lines from `simplices`."""

    simplices: Sequence[tuple[set[Hashable], float]] = ()


class Filtration(Space):
    """A growing simplicial complex. A face that is not listed enters with its earliest coface.

    Args:
        simplices: Pairs (vertices, value), as GUDHI's `get_filtration()` yields them. Vertices are any hashable names.

    Example:
        >>> triangle = cupviz.Filtration([((0, 1), 1), ((1, 2), 1), ((0, 2), 2), ((0, 1, 2), 5)])
        >>> cupviz.analyze(triangle).barcode[1]
        array([[2., 5.]])
    """

    vertices: tuple[Hashable, ...]
    _blocks: tuple[Block, ...]  # the listed simplices, as positions in `vertices`, by rising dimension

    def __init__(self, simplices: Iterable[tuple[Iterable[Hashable], float]]) -> None:
        number: dict[Hashable, int] = {}
        rows, values = defaultdict(list), defaultdict(list)
        if not isinstance(simplices, Iterable):
            raise InputError("A filtration is a list of pairs (vertices, value), such as ((0, 1), 2.5).")
        for position, entry in enumerate(simplices):
            try:
                vertices, value = entry
                row = [number.setdefault(vertex, len(number)) for vertex in vertices]
            except (TypeError, ValueError):
                row = []
            if not row:
                raise InputError(
                    f"Entry {position} is {entry!r:.60}, not a pair (vertices, value) such as ((0, 1), 2.5)."
                )
            rows[len(row)].append(row)
            values[len(row)].append(limits.real_number(f"The value of entry {position}", value))
        self._build([(np.array(rows[size]), np.array(values[size])) for size in rows], tuple(number))

    def _build(self, blocks: Iterable[Block], vertices: Sequence[Hashable]) -> None:
        self._set(vertices=tuple(vertices))
        by_size = defaultdict(list)
        for rows, values in blocks:
            if len(rows):
                by_size[rows.shape[1]].append((rows, np.broadcast_to(values, len(rows))))
        if not by_size:
            raise InputError("The filtration is empty. List at least one simplex.")
        merged = [self._merge(*map(np.concatenate, zip(*by_size[size], strict=True))) for size in sorted(by_size)]
        self._set(_blocks=tuple(merged))
        for position, (rows, values) in enumerate(merged):
            for cofaces, coface_values in merged[position + 1 :]:
                late, early = values > coface_values.min(), coface_values < values.max()
                self._check_order((rows[late], values[late]), (cofaces[early], coface_values[early]))

    def _merge(self, rows: np.ndarray, values: np.ndarray) -> Block:
        """Check the simplices of one dimension, and drop exact repeats."""
        rows, values = np.sort(rows, axis=1).astype(np.int32), values.astype(float) + 0.0
        if not (is_finite := np.abs(values) <= limits.MAGNITUDE).all():
            i = is_finite.argmin()
            raise InputError(f"The {self._name(rows[i])} has the value {values[i]}. Give it a finite one.")
        if (repeats_vertex := (rows[:, 1:] == rows[:, :-1]).any(axis=1)).any():
            raise InputError(
                f"The {self._name(rows[repeats_vertex.argmax()])} repeats a vertex. List each vertex once."
            )
        unique, least, places = distinct(rows, values)
        if (is_repeat := values != least[places]).any():
            row, first, second = rows[i := is_repeat.argmax()], least[places[i]], values[i]
            message = f"The {self._name(row)} is listed twice, at {first:.15g} and at {second:.15g}."
            raise self._conflict(f"{message} Keep one of the two.", (row, first), (row, second))
        return unique, least

    def _check_order(self, lower: Block, upper: Block) -> None:
        """Refuse a face that enters after a simplex that contains it."""
        (rows, values), (cofaces, coface_values) = lower, upper
        for face, coface in _incidences(rows, cofaces):
            if (is_late := values[face] > coface_values[coface]).any():
                i, j = face[is_late.argmax()], coface[is_late.argmax()]
                message = (
                    f"The {self._name(rows[i])} enters at {values[i]:.15g}, after the {self._name(cofaces[j])} at "
                    f"{coface_values[j]:.15g}, which contains it. Let the face enter earlier, or the larger simplex "
                    "later."
                )
                raise self._conflict(message, (rows[i], values[i]), (cofaces[j], coface_values[j]))

    def _conflict(self, message: str, *simplices: tuple[np.ndarray, float]) -> ConflictError:
        error = ConflictError(message)
        error.simplices = [({self.vertices[vertex] for vertex in row}, value) for row, value in simplices]
        return error

    def _name(self, row: np.ndarray) -> str:
        kind = {1: "vertex", 2: "edge", 3: "triangle", 4: "tetrahedron"}.get(len(row), "simplex")
        return f"{kind} {first_few([str(self.vertices[vertex]) for vertex in row], 20, ' ')}"

    @property
    def dimension(self) -> int:
        return self._blocks[-1][0].shape[1] - 1

    def __iter__(self) -> Iterator[tuple[tuple[Hashable, ...], float]]:
        """The listed simplices with their values, by dimension."""
        for rows, values in listed(self):
            for row, value in zip(rows.tolist(), values.tolist(), strict=True):
                yield tuple(self.vertices[vertex] for vertex in row), value

    def __repr__(self) -> str:
        return f"<Filtration of dimension {self.dimension} on {len(self.vertices):,} vertices>"


def _incidences(rows: np.ndarray, cofaces: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Batches of positions (face, coface), found from whichever side is cheaper."""
    each = math.comb(cofaces.shape[1], rows.shape[1])
    if each > len(rows) + 1000:
        for position, coface in enumerate(cofaces):
            inside = np.flatnonzero(np.isin(rows, coface).all(axis=1))
            yield inside, np.full(len(inside), position)
        return
    batch = max(1, 2_000_000 // each)
    for start in range(0, len(cofaces), batch):
        size = rows.shape[1]
        found = find_rows(faces(cofaces[start : start + batch], size - 1).reshape(-1, size), rows)
        hits = np.flatnonzero(found >= 0)
        yield found[hits], start + hits // each


def from_blocks(blocks: Iterable[Block], vertices: Sequence[Hashable]) -> Filtration:
    """A filtration from arrays of positions in `vertices`, without a loop over the simplices."""
    space = Filtration.__new__(Filtration)
    space._build(blocks, vertices)  # noqa: SLF001
    return space


def listed(space: Filtration) -> list[Block]:
    """The simplices that a filtration lists, by rising dimension. Their faces may be left out."""
    return list(space._blocks)  # noqa: SLF001


def skeleton(blocks: Sequence[Block], top: int) -> list[Layer]:
    """Every simplex up to dimension `top`, listed or not, each layer in colex order."""
    largest = max((rows.shape[1] for rows, _ in blocks), default=0)
    _check_size(sum(math.comb(largest, size) for size in range(1, top + 2)), top)
    above = [(rows, values) for rows, values in blocks if rows.shape[1] > top + 1]
    layers: list[Layer] = []
    for dim in range(top, -1, -1):
        parts = [(np.empty((0, dim + 1), np.int32), np.empty(0))]
        made = sum(len(rows) * math.comb(rows.shape[1], dim + 1) for rows, _ in above)
        _check_size(made // 3, top)  # before merging, a face is counted once for each coface
        for rows, values in above:
            each = faces(rows, dim)
            parts.append((each.reshape(-1, dim + 1), np.repeat(values, each.shape[1])))
        parts += [block for block in blocks if block[0].shape[1] == dim + 1]
        rows, values, places = distinct(*map(np.concatenate, zip(*parts, strict=True)))
        if layers:
            layers[-1] = layers[-1]._replace(facets=places[:made].reshape(-1, dim + 2))
        layers.append(Layer(rows, values, np.empty((len(rows), 0), np.int64)))
        _check_size(sum(len(layer.values) for layer in layers), top)
        above = [(rows, values)]
    return layers[::-1]


def _check_size(count: int, top: int) -> None:
    if count > limits.LISTED_SIMPLICES:
        raise InputError(
            f"Up to dimension {top} this complex has too many faces: the limit is "
            f"{limits.LISTED_SIMPLICES:,} simplices. Lower max_dim, so that only the smaller faces are made.",
            "max_dim",
        )


def generators(layers: Sequence[Layer]) -> list[Block]:
    """The simplices that enter before all their cofaces. They fix the whole filtration."""
    blocks = []
    for dim, (rows, values, _) in enumerate(layers):
        own = np.ones(len(rows), bool)
        if dim + 1 < len(layers):
            above = layers[dim + 1]
            own[above.facets[values[above.facets] == above.values[:, None]]] = False
        if own.any():
            blocks.append((rows[own], values[own]))
    return blocks
