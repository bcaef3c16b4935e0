"""The steps that `identify` prepares data with. Call one with a space or an array to get the prepared space."""

from cupviz.preparation.embeddings import ClassicalScaling, SpectralEmbedding
from cupviz.preparation.filters import DropIsolated, DropRepeats, DropSparse, KeepDensest, Sample, ShortestPaths
from cupviz.preparation.step import Preparation
from cupviz.preparation.transforms import (
    AverageNeighbours,
    PrincipalComponents,
    Proportions,
    SmoothInTime,
    SquareRoot,
    Standardize,
    Windows,
)

__all__ = [
    "AverageNeighbours", "ClassicalScaling", "DropIsolated", "DropRepeats", "DropSparse", "KeepDensest", "Preparation",
    "PrincipalComponents", "Proportions", "Sample", "ShortestPaths", "SmoothInTime", "SpectralEmbedding", "SquareRoot",
    "Standardize", "Windows",
]  # fmt: skip
