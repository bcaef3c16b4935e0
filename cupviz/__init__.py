"""Persistent cup-length: barcodes, cup products and the erosion distance."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cupviz import figures, steps
    from cupviz import sklearn as sklearn  # not in __all__, or a star import would hide scikit-learn
    from cupviz.analysis import analyze
    from cupviz.batches import erosion_matrix
    from cupviz.comparison import Comparison, compare
    from cupviz.coordinates.unfolding import Unfolding, unfold
    from cupviz.errors import InputError
    from cupviz.exports.files import save
    from cupviz.identification.finding import Finding
    from cupviz.identification.identify import identify
    from cupviz.invariants.erosion import erosion_distance
    from cupviz.invariants.result import Result
    from cupviz.loading import load
    from cupviz.point_filtrations import alpha, complement
    from cupviz.spaces.catalogue.examples import example
    from cupviz.spaces.constructions import cone, disjoint_union, product, suspension, wedge
    from cupviz.spaces.filtration import Filtration
    from cupviz.spaces.image import Image
    from cupviz.spaces.metric import DistanceMatrix, PointCloud

__all__ = [
    "Comparison", "DistanceMatrix", "Filtration", "Finding", "Image", "InputError", "PointCloud", "Result", "Unfolding",
    "alpha", "analyze", "compare", "complement", "cone", "disjoint_union", "erosion_distance", "erosion_matrix",
    "example", "figures", "identify", "load", "product", "save", "steps", "suspension", "unfold", "wedge",
]  # fmt: skip

# Imported on first use, so that `cupviz --help` does not wait for numba.
_HOMES = {
    "batches": ["erosion_matrix"],
    "identification.finding": ["Finding"],
    "identification.identify": ["identify"],
    "coordinates.unfolding": ["Unfolding", "unfold"],
    "errors": ["InputError"],
    "exports.files": ["save"],
    "analysis": ["analyze"],
    "comparison": ["Comparison", "compare"],
    "invariants.erosion": ["erosion_distance"],
    "invariants.result": ["Result"],
    "loading": ["load"],
    "spaces.constructions": ["cone", "disjoint_union", "product", "suspension", "wedge"],
    "spaces.catalogue.examples": ["example"],
    "point_filtrations": ["alpha", "complement"],
    "spaces.filtration": ["Filtration"],
    "spaces.image": ["Image"],
    "spaces.metric": ["DistanceMatrix", "PointCloud"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("figures", "sklearn", "steps"):
            return import_module(f"cupviz.{name}")
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"cupviz.{module}"), name)
        raise AttributeError(f"module 'cupviz' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
