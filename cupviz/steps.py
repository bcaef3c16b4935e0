"""The steps that `identify` prepares data with. Call one with a space or an array to get the prepared space."""

from cupviz.preparation.embeddings import ClassicalScaling, SpectralEmbedding
from cupviz.preparation.filters import DropIsolated, DropRepeats, DropSparse, KeepDensest, Sample, ShortestPaths
from cupviz.preparation.phases import Rhythms
from cupviz.preparation.projections import NormalizeRows, PrincipalComponents, RoundestPlanes
from cupviz.preparation.step import Preparation
from cupviz.preparation.tangent_planes import KeepNearSurface
from cupviz.preparation.time_steps import BandPass, Detrend, Logarithm, SmoothInTime, Windows
from cupviz.preparation.transforms import AverageNeighbours, Proportions, SquareRoot, Standardize

__all__ = [
    "AverageNeighbours", "BandPass", "ClassicalScaling", "Detrend", "DropIsolated", "DropRepeats", "DropSparse",
    "KeepDensest", "KeepNearSurface", "Logarithm", "NormalizeRows", "Preparation", "PrincipalComponents",
    "Proportions", "Rhythms", "RoundestPlanes", "Sample", "ShortestPaths", "SmoothInTime", "SpectralEmbedding",
    "SquareRoot", "Standardize", "Windows",
]  # fmt: skip
