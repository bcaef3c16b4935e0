"""Ripser's bars and cocycles, ready for our product code."""

import io
import math
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from cupviz.engine.cohomology import Cohomology, modulo
from cupviz.engine.complex import Complex
from cupviz.engine.graph import U, V
from cupviz.engine.landmarks import estimate_simplices
from cupviz.engine.monitor import Monitor
from cupviz.engine.rips import RipsComplex
from cupviz.errors import InputError
from cupviz.spaces.metric import MetricData
from cupviz.spaces.simplices import orientation

LARGEST_FIELD = 127  # Ripser hangs above it
SIMPLICES = 25_000_000  # Ripser lists those of dimension max_dim, and its heaps grow faster still


class Disagreement(RuntimeError):
    """Ripser found other bars than we did: a fault in one of the two programs."""


@dataclass(frozen=True, eq=False)
class ListedCocycles:
    complex: Complex
    supports: tuple[np.ndarray, ...]  # for each degree, sorted simplices
    matrices: tuple[sparse.csr_array, ...]  # (support + 1, bars); the last row is the 0 of all other simplices

    def values(self, dim: int, bars: np.ndarray, simplices: np.ndarray, monitor: Monitor) -> sparse.csr_array:
        support = self.supports[dim]
        rows = np.searchsorted(support, simplices)
        return self.matrices[dim][np.where(np.append(support, -1)[rows] == simplices, rows, len(support))][:, bars]

    def written_out(
        self, dim: int, bars: np.ndarray, stop: float, monitor: Monitor
    ) -> tuple[np.ndarray, sparse.csr_array]:
        support = self.supports[dim][self.complex.values(dim, self.supports[dim]) < stop]
        return support, self.values(dim, bars, support, monitor)


def check_ripser_can(space: MetricData, complex_: Complex, max_dim: int, field: int) -> RipsComplex:
    way_out = "or use the native backend."
    if field > LARGEST_FIELD:
        raise InputError(f"Ripser takes fields up to Z/{LARGEST_FIELD}. Choose a smaller prime, {way_out}", "backend")
    if (
        not isinstance(complex_, RipsComplex)
        or len(complex_.points) > 5_000  # so that every rank is exact in a float32
        or math.comb(len(complex_.points), min(max_dim + 2, len(complex_.points) // 2)) >= 2**55
        or estimate_simplices(space, complex_.points, max_dim, complex_.lengths.max(initial=0.0)) > SIMPLICES
    ):
        raise InputError(f"This is too large for Ripser. Lower landmarks or max_dim, {way_out}", "backend")
    return complex_


def ripser_cocycles(rips: RipsComplex, cohomology: Cohomology, monitor: Monitor) -> ListedCocycles:
    # Ripser rounds to float32, so it gets the place of each length among the distinct lengths.
    scales, level = np.unique(np.append(rips.lengths, 0.0), return_inverse=True)
    levels = np.full((len(rips.points),) * 2, len(scales), np.float32)
    u, v = rips.edges[:, [U, V]].T
    levels[u, v] = levels[v, u] = level[:-1]
    np.fill_diagonal(levels, 0.0)
    found = _run(
        monitor, levels=levels, last=len(scales) - 1, max_dim=len(cohomology.degrees) - 1, field=cohomology.field
    )

    supports, matrices = [], []
    for dim, degree in enumerate(cohomology.degrees):
        bars = np.append(scales, np.inf)[found[f"bars{dim}"].clip(max=len(scales)).astype(int)]
        order = np.lexsort(bars.T[::-1])
        if not np.array_equal(bars[order], degree.bars):
            raise Disagreement(f"Ripser's bars of degree {dim} are not the native engine's.")
        terms, sizes = found[f"terms{dim}"], found[f"sizes{dim}"]
        # Ripser lists vertices descending, and we orient a simplex by its vertices ascending.
        values = terms[:, -1] * orientation(terms[:, -2::-1])
        bar = np.repeat(np.argsort(order)[: len(sizes)], sizes)
        support, row = np.unique(rips.find(rips.points[terms[:, :-1]]), return_inverse=True)
        supports.append(support)
        matrix = sparse.csr_array((values, (row, bar)), shape=(len(support) + 1, len(bars)))
        matrices.append(modulo(matrix, cohomology.field))
    return ListedCocycles(rips, tuple(supports), tuple(matrices))


def _run(monitor: Monitor, **arrays: Any) -> Any:
    np.savez(given := io.BytesIO(), **arrays)
    command = [sys.executable, "-P", str(Path(__file__).with_name("ripser_child.py"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        try:
            output, complaint = monitor.wait_for(child.communicate, given.getvalue())
        finally:
            child.kill()
    if child.returncode:
        reason = complaint.decode(errors="replace").strip().rpartition("\n")[2] or "probably out of memory"
        raise InputError(f"Ripser stopped ({reason}). Lower landmarks, or use the native backend.", "backend")
    return np.load(io.BytesIO(output))
