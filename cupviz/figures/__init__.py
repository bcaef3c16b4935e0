"""A result -> a Plotly figure. The app, notebooks and exports all use these."""

from cupviz.figures.bars import barcode
from cupviz.figures.diagrams import cup_diagram, cup_function, persistence_diagram
from cupviz.figures.heat_map import erosion_matrix
from cupviz.figures.overlay import erosion
from cupviz.figures.space_at_scale import space
from cupviz.figures.unfolded_points import unfolded

__all__ = [
    "barcode",
    "cup_diagram",
    "cup_function",
    "erosion",
    "erosion_matrix",
    "persistence_diagram",
    "space",
    "unfolded",
]
