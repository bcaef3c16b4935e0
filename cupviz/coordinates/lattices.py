"""Linear algebra on whole-number vectors: dependencies modulo a prime, and short bases."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from cupviz.invariants.ring import Vector, combination, monic, reduced

LOVASZ = 0.99  # the nearer to 1, the shorter the basis


def columns_of(matrix: np.ndarray | sparse.sparray) -> list[Vector]:
    stored = sparse.csc_array(matrix)
    entries = list(zip(stored.indices.tolist(), stored.data.tolist(), strict=True))
    return [dict(entries[start:stop]) for start, stop in zip(stored.indptr, stored.indptr[1:], strict=False)]


def dependencies(vectors: Iterable[Vector], prime: int) -> dict[int, Vector]:
    """Each vector that the earlier ones span modulo the prime, by position, as a combination of independent ones."""
    vectors = [combination([(1, vector)], prime) for vector in vectors]
    count = 1 + max((max(vector, default=0) for vector in vectors), default=0)
    echelon: dict[int, Vector] = {}
    found = {}
    for position, vector in enumerate(vectors):  # tags past the end record what has been subtracted
        rest = reduced(vector, echelon, prime)
        if rest and min(rest) < count:
            echelon[min(rest)] = monic({**rest, count + position: prime - 1}, prime)
        else:
            found[position] = {tag - count: coefficient for tag, coefficient in rest.items()}
    return found


def lattice_over(vectors: np.ndarray, prime: int) -> np.ndarray:
    """As columns, a basis of the whole-number vectors that the given columns span modulo the prime."""
    echelon: dict[int, Vector] = {}
    for vector in columns_of(vectors % prime):
        if rest := reduced(vector, echelon, prime):
            echelon[min(rest)] = monic(rest, prime)
    basis = prime * np.eye(len(vectors), dtype=np.int64)
    for pivot, vector in echelon.items():
        basis[list(vector), pivot] = list(vector.values())
    return basis


def short_basis(basis: np.ndarray, gram: np.ndarray) -> np.ndarray:
    """Reduce the columns under an inner product (Lenstra, Lenstra and Lovász). The shortest comes first."""
    basis, root, k = basis.copy(), np.linalg.cholesky(gram).T, 1
    while k < basis.shape[1]:
        r = np.linalg.qr(root @ basis[:, : k + 1]).R
        for j in range(k - 1, -1, -1):
            multiple = round(r[j, k] / r[j, j] * (1 - 1e-9))  # a tie changes nothing
            basis[:, k] -= multiple * basis[:, j]
            r[:, k] -= multiple * r[:, j]
        if r[k, k] ** 2 + r[k - 1, k] ** 2 >= LOVASZ * r[k - 1, k - 1] ** 2:
            k += 1
        else:
            basis[:, [k - 1, k]] = basis[:, [k, k - 1]]
            k = max(k - 1, 1)
    return basis[:, np.argsort(np.linalg.norm(root @ basis, axis=0), kind="stable")]
