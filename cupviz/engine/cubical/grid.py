"""The cells of a grid, and a discrete gradient on them (Robins, Wood and Sheppard's, with pixels as top cells).

Every grid is a torus: an axis that is not glued has one more layer of pixels, which never enter. A cell is the number
`corner << dim | axes`, where `corner` is its first corner and `axes` has a bit for each axis that it spans, x first.
A direction is `2 * axis + side`. It leads from a cell to a facet if the cell spans the axis, and else to a cofacet.

A pixel's *star* is the set of its faces that enter with it. It is held as 27 bits, one for each place in a 3 × 3 × 3
block. The gradient pairs cells within each star, and leaves a few *critical* ones, at which the topology changes.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from cupviz.engine.jit import inlined, kernel
from cupviz.engine.monitor import Monitor

CRITICAL = 7  # in place of a direction
RANK_SHIFT, CELL_BITS = 7, 28  # so a grid has fewer than 2²⁵ corners
CELL_MASK = 2**CELL_BITS - 1
SHIFTS = np.array([1, 1, 3, 3, 9, 9])  # between the bits of a facet and its cofacet, by direction
SIDES = np.array([sum(1 << at for at in range(27) if at // SHIFTS[way] % 3 == 2 * (way & 1)) for way in range(6)])
BATCH = 2**16  # pixels


class Grid(NamedTuple):
    """A paired cell's key is its pixel's rank, its age in the star, and the direction of its partner, in 25, 4 and 3
    bits. A critical cell's key is its number among the critical cells of its dimension, and then CRITICAL."""

    dim: int
    strides: np.ndarray  # (dim + 1,) from a cell to the next along each axis, and the number of all cells
    keys: np.ndarray


@inlined
def spans(cell: int, direction: int) -> bool:
    return cell >> (direction >> 1) & 1 == 1


@inlined
def neighbour(grid: Grid, cell: int, direction: int) -> int:
    """The facet or cofacet in this direction. From there, the same direction leads back."""
    axis = direction >> 1
    other = cell ^ 1 << axis
    if not direction & 1:
        return other
    stride, turn = grid.strides[axis], grid.strides[axis + 1]
    place = np.uint32(cell) % np.uint32(turn)
    if spans(cell, direction):
        return other + stride - (turn if place + stride >= turn else 0)
    return other - stride + (turn if place < stride else 0)


@inlined
def sign(cell: int, direction: int) -> int:
    """That of the facet in the cofacet's boundary, for a cell and its neighbour."""
    before = cell & (1 << (direction >> 1)) - 1
    return 2 * ((direction ^ before ^ before >> 1) & 1) - 1


@kernel
def write_neighbours(grid: Grid, upward: bool, cells: np.ndarray, others: np.ndarray, signs: np.ndarray) -> None:
    for i in range(len(cells)):
        count = 0
        for direction in range(2 * grid.dim):
            if spans(cells[i], direction) != upward:
                others[i, count], signs[i, count] = neighbour(grid, cells[i], direction), sign(cells[i], direction)
                count += 1


def neighbours(grid: Grid, dim: int, cells: np.ndarray, upward: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """The facets of cells of one dimension, or their cofacets, by direction; and the signs. Both are (cells, k)."""
    shape = len(cells), 2 * (grid.dim - dim if upward else dim)
    others, signs = np.empty(shape, np.int32), np.empty(shape, np.int8)
    write_neighbours(grid, upward, cells.astype(np.int64), others, signs)
    return others, signs


@inlined
def covered(cells: int, direction: int) -> int:
    """The places on this side of a pixel whose cofacet towards the centre is among the cells."""
    return SIDES[direction] & (cells << SHIFTS[direction] if direction & 1 else cells >> SHIFTS[direction])


@inlined
def star_of(dim: int, ranks: np.ndarray, pixel: int, around: np.ndarray) -> tuple[int, int]:
    """A pixel's star, and the direction of the latest pixel beside it. A face is in it if all around it are later."""
    star, rank, latest, steepest = 0, ranks[pixel], -1, 0
    for place in range(len(around)):
        star |= int(ranks[np.uint64(pixel + around[place])] >= rank) << place
    for direction in range(2 * dim):
        star &= ~SIDES[direction] | covered(star, direction)
        other = ranks[pixel + around[len(around) // 2 + (2 * (direction & 1) - 1) * SHIFTS[direction]]]
        latest, steepest = max(latest, other), direction if other > latest else steepest
    return star, steepest


@inlined
def collapse(star: int, steepest: int) -> tuple[int, int]:
    """The youngest cells of a star: free facets in one direction with their cofacets, or else one critical cell."""
    once = twice = 0
    for direction in range(6):
        facets = star & covered(star, direction)
        once, twice = once | facets, twice | once & facets
    if once == twice:
        return 1 << trailing_zeros(star & ~once), CRITICAL
    way, free = steepest, once & ~twice
    while not free & covered(star, way):
        way = way + 1 if way < 5 else 0
    free &= covered(star, way)
    return free | (free >> SHIFTS[way] if way & 1 else free << SHIFTS[way]), way


@kernel
def write_gradient(
    grid: Grid, ranks: np.ndarray, kinds: np.ndarray, offsets: np.ndarray, start: int, stop: int, critical: np.ndarray
) -> int:
    """Write the keys of some pixels' stars, and list their critical cells, each behind its key. Returns how many."""
    count = 0
    for pixel in range(start, stop):
        star, steepest = star_of(grid.dim, ranks, pixel, offsets[kinds[pixel], 0])
        faces, age = offsets[kinds[pixel], 1], 15  # no star takes more than 14 rounds
        while star:
            cells, direction = collapse(star, steepest)
            star, key, age = star ^ cells, np.int64(ranks[pixel]) << RANK_SHIFT | age << 3 | direction, age - 1
            while cells:
                cell = (pixel << grid.dim) + faces[trailing_zeros(cells)]
                grid.keys[np.uint64(cell)], cells = key, cells & cells - 1
            if direction == CRITICAL:
                critical[count] = key << CELL_BITS | cell
                count += 1
    return count


def _offsets(shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Each pixel's kind, which says if it is first, inner or last along each axis; and (kinds, 2, places): how far
    the pixels around it are, and how far its faces are from its first corner."""
    dim, sides = len(shape), np.array(shape)
    kinds = np.zeros((), np.uint8)
    for side in shape:
        kinds = np.add.outer(3 * kinds, np.repeat(np.arange(3, dtype=np.uint8), [1, side - 2, 1]))
    places = np.array(list(product((-1, 0, 1), repeat=dim)))
    strides = np.append(np.cumprod(sides[:0:-1])[::-1], 1)
    steps = (places - sides * places * (places[:, None] == places)) * strides  # round the torus at its ends
    faces = (steps * (places == 1)).sum(axis=2) << dim | (places == 0) @ 2 ** np.arange(dim)[::-1]
    return kinds.ravel(), np.stack([steps.sum(axis=2), faces], axis=1)


def gradient(ranks: np.ndarray, monitor: Monitor) -> tuple[Grid, list[np.ndarray], list[np.ndarray]]:
    """The grid of pixels with these distinct ranks; its critical cells by dimension, oldest first; and their ranks."""
    dim, (kinds, offsets) = ranks.ndim, _offsets(ranks.shape)
    grid = Grid(dim, np.cumprod([2**dim, *ranks.shape[::-1]]), np.empty(ranks.size << dim, np.uint32))

    def critical_in(start: int) -> np.ndarray:
        room, stop = np.empty(14 * BATCH, np.int64), min(start + BATCH, ranks.size)
        return room[: write_gradient(grid, ranks.ravel(), kinds, offsets, start, stop, room)].copy()

    found = np.concatenate(monitor.map(critical_in, range(0, ranks.size, BATCH)))
    found.sort()
    dims = np.bitwise_count(found & 2**dim - 1)
    by_dim = [found[dims == each] for each in range(dim + 1)]
    cells = [each & CELL_MASK for each in by_dim]
    for own in cells:
        grid.keys[own] = np.arange(len(own)) << 3 | CRITICAL
    return grid, cells, [each >> CELL_BITS + RANK_SHIFT for each in by_dim]
