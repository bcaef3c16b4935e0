"""The steps that `identify` prepares data with. Call one with a space or an array to get the prepared space."""

from cupviz.discovery.embedding import ClassicalScaling, SpectralEmbedding
from cupviz.discovery.moving import (
    AverageNeighbours,
    PrincipalComponents,
    Proportions,
    SmoothInTime,
    SquareRoot,
    Standardize,
    Windows,
)
from cupviz.discovery.preparation import Preparation
from cupviz.discovery.selecting import DropIsolated, DropRepeats, DropSparse, KeepDensest, Sample, ShortestPaths

__all__ = [
    "AverageNeighbours", "ClassicalScaling", "DropIsolated", "DropRepeats", "DropSparse", "KeepDensest", "Preparation",
    "PrincipalComponents", "Proportions", "Sample", "ShortestPaths", "SmoothInTime", "SpectralEmbedding", "SquareRoot",
    "Standardize", "Windows",
]  # fmt: skip
