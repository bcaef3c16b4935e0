"""What the demonstrations of several lessons show and say."""

from collections.abc import Iterator, Mapping

import numpy as np
import streamlit as st

from cupviz import notation
from cupviz.invariants.erosion import erosion_distance
from cupviz.invariants.function import corners
from cupviz.invariants.result import Result, origin_of
from cupviz.ui.controls.source import example_result
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link

HEIGHT = 400


def side_by_side(results: Mapping[str, Result]) -> Iterator[tuple[str, Result]]:
    for column, (key, result) in zip(st.columns(len(results)), results.items(), strict=True):
        with column:
            words.heading(origin_of(result).title)
            yield key, result


def examples(link: Link, *texts: str) -> dict[str, Result]:
    return {text.replace("-", "_"): example_result(link, text) for text in texts}


def region(result: Result, level: int) -> str:
    return (
        " and ".join(notation.interval(*corner) for corner in corners(result.diagram, level).tolist()) or "no interval"
    )


def compare_barcodes(x: Result, y: Result) -> str:
    return "the same" if all(map(np.array_equal, x.barcode, y.barcode)) else "different"


def compare_functions(x: Result, y: Result) -> str:
    return "different" if erosion_distance(x, y) else "the same"
