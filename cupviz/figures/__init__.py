"""A result -> a Plotly figure. The app, notebooks and exports all use these."""

from cupviz.figures.coordinates.unfolded_points import unfolded
from cupviz.figures.evidence_histogram import evidence
from cupviz.figures.invariants.barcode import barcode
from cupviz.figures.invariants.diagrams import cup_diagram, cup_function, persistence_diagram
from cupviz.figures.invariants.erosion import erosion
from cupviz.figures.invariants.heat_map import erosion_matrix
from cupviz.figures.rhythms import average_turn, signal, spectrum
from cupviz.figures.spaces.space_at_scale import space

__all__ = [
    "average_turn",
    "barcode",
    "cup_diagram",
    "cup_function",
    "erosion",
    "erosion_matrix",
    "evidence",
    "persistence_diagram",
    "signal",
    "space",
    "spectrum",
    "unfolded",
]
