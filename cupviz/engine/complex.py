"""What the listed and the Rips complex have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from cupviz.engine.incidence import Incidence, write_all_facets
from cupviz.engine.monitor import Monitor

Batches = Iterator[tuple[np.ndarray, float]]  # simplices in order, and the share of the work that is done


class Complex(ABC):
    """A filtered complex. Simplices are the numbers that `incidence` describes."""

    @abstractmethod
    def incidence(self, dim: int) -> Incidence: ...

    @abstractmethod
    def values(self, dim: int, simplices: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def vertices(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        """Rows of the space's own vertex numbers, in the order that orients each simplex here."""

    @abstractmethod
    def find(self, rows: np.ndarray) -> np.ndarray:
        """The simplices on these rows of vertices, or a negative number for one that is not in the complex."""

    @abstractmethod
    def simplices(self, dim: int, start: float, stop: float, monitor: Monitor) -> Batches:
        """All simplices with start <= value < stop."""

    @abstractmethod
    def critical(self, dim: int, monitor: Monitor, wanted_from: Callable[[], float]) -> Batches:
        """The simplices in no apparent pair. Those with a value below `wanted_from()` may be skipped."""

    def facets(self, dim: int, simplices: np.ndarray) -> np.ndarray:
        facets = np.empty((len(simplices), dim + 1), np.int64)
        write_all_facets(self.incidence(dim - 1), np.array(simplices, np.int64), facets)
        return facets
