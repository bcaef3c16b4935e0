"""Periodic boxes: the distance from a point to the nearest copy of another."""

from itertools import product

import numpy as np

from cupviz import limits
from cupviz.errors import InputError

MOST_SLANTED = 3  # vectors. Up to here, the cell around a lattice point is bounded by sums of ± reduced vectors
BLOCK_ENTRIES = 2**16


def box_vectors(box: np.ndarray, dimension: int) -> np.ndarray:
    """Check a box, given as (d,) lengths or (k, d) vectors, and return the (k, d) vectors along which it repeats.

    A length of inf means that its axis is not periodic.
    """
    if box.shape == (dimension,):
        if not (box > 0).all():
            raise InputError("The box's lengths must be above 0. Use inf for an axis that is not periodic.", "periodic")
        box = np.diag(box)[np.isfinite(box)]
    if box.ndim != 2 or box.shape[1] != dimension or not 0 < len(box) <= dimension:
        raise InputError(
            f"A box for points with {dimension} coordinates is {dimension} lengths, at least one of them finite, or "
            f"up to {dimension} vectors of {dimension} numbers, one in each row.",
            "periodic",
        )
    sizes = np.abs(box).max(axis=1, keepdims=True)
    is_measurable = ((sizes >= 1 / limits.MAGNITUDE) & (sizes <= limits.MAGNITUDE)).all()
    if not is_measurable or np.linalg.matrix_rank(box / sizes, tol=1e-6) < len(box):
        raise InputError("The box's vectors must be finite, not zero, and linearly independent.", "periodic")
    if len(box) > MOST_SLANTED and _is_slanted(box):
        raise InputError(f"A slanted box can have at most {MOST_SLANTED} vectors. Give a rectangular one.", "periodic")
    return box


def _is_slanted(vectors: np.ndarray) -> bool:
    return bool(np.triu(vectors @ vectors.T, 1).any())


def reduced_basis(vectors: np.ndarray) -> np.ndarray:
    """The shortest (k, d) vectors that span the same lattice: Minkowski's reduction, by the greedy algorithm."""
    if not _is_slanted(vectors):
        return vectors
    while True:
        vectors = vectors[np.argsort(np.linalg.norm(vectors, axis=1))]
        shorter = reduced_basis(vectors[:-1])
        vectors = np.vstack([shorter, nearest_copies(vectors[-1:], shorter)])
        if np.linalg.norm(vectors[-1]) >= (1 - 1e-9) * np.linalg.norm(shorter, axis=1).max():
            return vectors


def nearest_copies(offsets: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Move each of the (n, d) offsets by a lattice vector so that it is as short as can be. `basis` is reduced."""
    offsets = offsets - np.rint(offsets @ np.linalg.pinv(basis, rcond=0.0)) @ basis
    if not _is_slanted(basis):
        return offsets
    # Rounding is not enough in a slanted box. Step towards the origin until no face of its Voronoi cell is crossed.
    steps = np.array([signs for signs in product((-1, 0, 1), repeat=len(basis)) if signs > (0,) * len(basis)]) @ basis
    duals = (steps / (steps**2).sum(axis=1, keepdims=True)).T
    rows = np.arange(len(offsets))
    while len(rows):
        along = offsets[rows] @ duals
        best = np.abs(along).argmax(axis=1)
        along = along[np.arange(len(rows)), best]
        outside = np.abs(along) > 0.5 + 1e-13
        rows = rows[outside]
        offsets[rows] -= np.rint(along[outside, None]) * steps[best[outside]]
    return offsets


def periodic_distances(left: np.ndarray, right: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """(m, n) distances from (m, d) points to the nearest copies of (n, d) points. `basis` is reduced."""
    block, size = np.empty((len(left), len(right))), max(1, BLOCK_ENTRIES // max(1, len(right)))
    for start in range(0, len(left), size):
        offsets = left[start : start + size, None] - right
        nearest = nearest_copies(offsets.reshape(-1, left.shape[1]), basis)
        block[start : start + size] = np.sqrt(np.einsum("ij,ij->i", nearest, nearest)).reshape(offsets.shape[:2])
    return block
