"""What all complexes have in common, and what the pairing by annotations asks of the listed and the Rips one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from cupviz.engine.incidence import Incidence, write_all_facets, write_apparent_cofacets
from cupviz.engine.monitor import Monitor

Batches = Iterator[tuple[np.ndarray, float]]  # simplices in order, and the share of the work that is done
Killers = Iterator[tuple[np.ndarray, np.ndarray, float]]  # between the two: how many classes must be dead before each
IsNonzero = Callable[[np.ndarray], np.ndarray]


class SimplicialComplex(ABC):
    """A filtered simplicial complex, in which each simplex is one int64."""

    @abstractmethod
    def values(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        """The scale at which each simplex enters."""

    @abstractmethod
    def facets(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        """(simplices, dim + 1): facet i lacks vertex i."""

    @abstractmethod
    def vertices(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        """Rows of the space's own vertex numbers, in the order that orients each simplex here."""

    @abstractmethod
    def find(self, rows: np.ndarray) -> np.ndarray:
        """The simplices on these rows of vertices, or a negative number for one that is not in the complex."""

    @abstractmethod
    def simplices(self, dim: int, start: float, stop: float, monitor: Monitor) -> Batches:
        """All simplices with start <= value < stop, oldest first."""


class Complex(SimplicialComplex):
    """A complex with apparent pairs. Simplices are the numbers that `incidence` describes."""

    @abstractmethod
    def incidence(self, dim: int) -> Incidence: ...

    @abstractmethod
    def critical(self, dim: int, monitor: Monitor) -> Batches:
        """The simplices in no apparent pair."""

    def killers(self, dim: int, births: np.ndarray, oldest_living: Callable[[], int], monitor: Monitor) -> Killers:
        """The critical simplices, less some that kill none of the classes born at `births`."""
        for batch, share in self.critical(dim, monitor):
            yield batch, np.zeros_like(batch), share

    @abstractmethod
    def support(self, dim: int, births: np.ndarray, stop: float, is_nonzero: IsNonzero, monitor: Monitor) -> np.ndarray:
        """Where a cocycle is not 0 before `stop`, in order. It is 0 on all critical simplices but `births`."""

    def facets(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        facets = np.empty((len(simplices), dim + 1), np.int64)
        write_all_facets(self.incidence(dim - 1), np.array(simplices, np.int64), facets)
        return facets

    def apparent_cofacets(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        cofacets = np.empty(len(simplices), np.int64)
        write_apparent_cofacets(self.incidence(dim), simplices, cofacets)
        return cofacets
