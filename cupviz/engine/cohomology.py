"""Persistent cohomology: the bars, a cocycle for each, and the cycles that are dual to those cocycles."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from cupviz.engine.annotations import Annotations
from cupviz.engine.bitsets import NONE
from cupviz.engine.complex import Complex, SimplicialComplex
from cupviz.engine.cycles import Chains, completed_cycles
from cupviz.engine.monitor import Monitor, check_memory


class Cocycles(Protocol):
    """One representative for each bar. Bars are numbered within their degree, by birth and then death."""

    def values(self, dim: int, bars: np.ndarray, simplices: np.ndarray, monitor: Monitor) -> sparse.csr_array:
        """(simplices, bars). An entry means something only if the simplex enters before the bar's death."""

    def written_out(
        self, dim: int, bars: np.ndarray, stop: float, monitor: Monitor
    ) -> tuple[np.ndarray, sparse.csr_array]:
        """Simplices that enter before `stop`, oldest first, and the `values` there. On all others, those are 0."""


@dataclass(frozen=True, eq=False)
class Degree:
    """The classes of one degree, oldest first, those that die at once included."""

    births: np.ndarray  # simplices
    lasting: np.ndarray  # the classes that are bars
    bars: np.ndarray  # (bars, 2)


@dataclass(frozen=True, eq=False)
class AnnotatedDegree(Degree):
    deaths: np.ndarray  # simplices of the next dimension, or NONE
    relations: sparse.csr_array  # at its death, a class's cycle is this combination of older living ones


class Cohomology(ABC, Cocycles):
    """The bars of a complex, each with a cocycle and a dual cycle."""

    complex: SimplicialComplex
    field: int
    degrees: tuple[Degree, ...]

    @abstractmethod
    def cycles(self, dim: int, bars: np.ndarray, monitor: Monitor) -> Chains:
        """A cycle for each bar. While two bars both live, the cocycle of one is 1 on its own cycle and 0 on
        the other's, so the values of any cocycle on the living cycles are its coordinates."""

    @abstractmethod
    def recomputed(self, max_dim: int, field: int, monitor: Monitor) -> "Cohomology":
        """The cohomology of the same complex over another field."""


def modulo(matrix: sparse.csr_array, field: int) -> sparse.csr_array:
    matrix.data %= field
    matrix.eliminate_zeros()
    return matrix


def _identity(size: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(size, np.int64), np.arange(size), np.arange(size + 1)), shape=(size, size))


@dataclass(frozen=True, eq=False)
class AnnotatedCohomology(Cohomology):
    complex: Complex
    field: int
    degrees: tuple[AnnotatedDegree, ...]

    def recomputed(self, max_dim: int, field: int, monitor: Monitor) -> Cohomology:
        return persistent_cohomology(self.complex, max_dim, field, monitor)

    def values(self, dim: int, bars: np.ndarray, simplices: np.ndarray, monitor: Monitor) -> sparse.csr_array:
        return self._cocycles(dim, bars).of(simplices, monitor)[:, len(self.degrees[dim].births) :]

    def written_out(
        self, dim: int, bars: np.ndarray, stop: float, monitor: Monitor
    ) -> tuple[np.ndarray, sparse.csr_array]:
        cocycles, births = self._cocycles(dim, bars), self.degrees[dim].births

        def values(simplices: np.ndarray) -> sparse.csr_array:
            return cocycles.of(simplices, monitor)[:, len(births) :]

        later = births[self.degrees[dim].lasting[bars].min() :]
        support = self.complex.support(dim, later, stop, lambda wave: np.diff(values(wave).indptr) > 0, monitor)
        return support, values(support)

    def _cocycles(self, dim: int, bars: np.ndarray) -> Annotations:
        # A bar's cocycle is its class as it stands when it dies: 1 on its own birth simplex, and on a younger
        # one whatever the relations say. One more node for each bar collects that value.
        degree = self.degrees[dim]
        classes, relations = len(degree.births), degree.relations.tocoo()
        collectors = classes + np.arange(len(bars))
        rows = np.concatenate([relations.row, degree.lasting[bars], collectors])
        columns = np.concatenate([relations.col, collectors, collectors])
        entries = np.concatenate([relations.data, np.ones(2 * len(bars), np.int64)])
        vectors = sparse.csr_array((entries, (rows, columns)), shape=(classes + len(bars),) * 2)
        return Annotations(self.complex.incidence(dim), self.field, degree.births, vectors)

    def cycles(self, dim: int, bars: np.ndarray, monitor: Monitor) -> Chains:
        degree, below = self.degrees[dim], self.degrees[dim - 1]
        # Less its relation, a birth cycle is a boundary from the class's death on.
        mixture = (_identity(len(degree.births)) - degree.relations)[degree.lasting[bars]]
        classes = np.unique(mixture.indices)
        columns = np.searchsorted(classes, mixture.indices)
        coefficients = sparse.csr_array((mixture.data, columns, mixture.indptr), shape=(len(bars), len(classes)))
        births = Chains(degree.births[classes], coefficients)
        earlier = (below.deaths != NONE) & (below.deaths < births.simplices[-1])
        return completed_cycles(
            self.complex, dim, self.field, births, below.births[earlier], below.deaths[earlier], monitor
        )


def persistent_cohomology(
    complex_: Complex, max_dim: int, field: int, monitor: Monitor, share: float = 1.0
) -> AnnotatedCohomology:
    births = np.concatenate([np.empty(0, np.int64), *(b for b, _ in complex_.critical(0, monitor))])
    degrees = []
    for dim in range(max_dim + 1):
        monitor.stage(f"Bars of degree {dim}", share * 8.0 ** (dim - max_dim))
        degree, births = _degree(complex_, dim, births, field, dim == max_dim, monitor)
        degrees.append(degree)
    return AnnotatedCohomology(complex_, field, tuple(degrees))


def _degree(
    complex_: Complex, dim: int, births: np.ndarray, field: int, is_last: bool, monitor: Monitor
) -> tuple[AnnotatedDegree, np.ndarray]:
    """Pair the births of one degree with their deaths. The critical cofacets left over are the next births."""
    birth_values = complex_.values(dim, births)
    annotations = Annotations(complex_.incidence(dim), field, births)
    deaths = np.tile(np.array([NONE, 0, 0], np.int64), (len(births), 1))

    if is_last:
        batches = complex_.killers(dim + 1, births, lambda: annotations.oldest_living, monitor)
    else:
        batches = ((batch, np.zeros_like(batch), share) for batch, share in complex_.critical(dim + 1, monitor))
    seen = [np.empty(0, np.int64)]
    for cofacets, due, share in batches:
        born = np.searchsorted(birth_values, complex_.values(dim + 1, cofacets), side="right")
        annotations.sweep(cofacets, due, born, deaths, monitor)
        monitor.report(share)
        if not is_last:
            seen.append(cofacets)
            check_memory(150 * sum(map(len, seen)))

    killers, death_values = deaths[:, 0].copy(), np.full(len(births), np.inf)
    death_values[killers != NONE] = complex_.values(dim + 1, killers[killers != NONE])
    lasting = np.flatnonzero(birth_values < death_values)
    lasting = lasting[np.lexsort((death_values[lasting], birth_values[lasting]))]
    bars = np.column_stack([birth_values[lasting], death_values[lasting]])
    degree = AnnotatedDegree(births, lasting, bars, killers, annotations.vectors(deaths[:, 1], deaths[:, 2]))
    cofacets = np.concatenate(seen)
    return degree, cofacets if is_last else np.delete(cofacets, np.searchsorted(cofacets, killers[killers != NONE]))
