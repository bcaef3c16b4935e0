"""Figures as files."""

import matplotlib
import numpy as np
import plotly.graph_objects as go
import pytest
from PIL import Image

import cupviz


def pixels(figure, folder):
    cupviz.save(figure, folder / "figure.png")
    return np.asarray(Image.open(folder / "figure.png").convert("RGB"), int)


def test_the_users_matplotlib_settings_change_nothing_and_are_kept(tmp_path):
    figure = cupviz.figures.barcode(cupviz.analyze(cupviz.example("torus")))
    plain = pixels(figure, tmp_path)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.facecolor": "black"}):
        assert np.array_equal(pixels(figure, tmp_path), plain)
        assert matplotlib.rcParams["text.usetex"]


@pytest.mark.parametrize(
    ("space", "options"),
    [
        (cupviz.example("klein"), {"flat": True}),
        (cupviz.example("sampled-circle"), {}),
        (cupviz.Image([[1, 1, 1], [1, 5, 1], [1, 1, 1]]), {}),
    ],
    ids=["cut open", "points in the plane", "image"],
)
def test_a_flat_space_is_saved_with_its_cocycle(tmp_path, space, options):
    figure = cupviz.figures.space(cupviz.analyze(space), bars=["α"], **options)
    cupviz.save(figure, tmp_path / "space.svg")
    text = (tmp_path / "space.svg").read_text("utf-8")
    assert text.count("stroke: #1673d1") > 1  # in the legend, and beyond it
    assert ("<image" in text) == isinstance(space, cupviz.Image)


def test_a_heat_map_puts_each_distance_in_its_cell(tmp_path):
    matrix = [[0, 2, np.inf], [2, 0, 2], [np.inf, 2, 0]]
    figure = cupviz.figures.erosion_matrix(matrix, ["runs/$a^$", "runs/<b>x", "runs/c"])
    assert figure.layout.yaxis.ticktext == ("&#36;a^&#36;", "&lt;b&gt;x", "c")
    drawn = pixels(figure, tmp_path)
    pink, grey = ((np.abs(drawn - colour).max(axis=2) < 3).sum() for colour in ([209, 10, 118], [138, 143, 156]))
    assert pink / grey == pytest.approx(2, rel=0.05)


def test_what_cannot_be_a_picture_is_refused(tmp_path):
    solid = cupviz.figures.space(cupviz.analyze(cupviz.example("torus")))
    for subject, name, words in (
        (solid, "a.svg", "three-dimensional"),
        (solid, "a.csv", "picture or a page"),
        (go.Figure(), "a.svg", "from cupviz.figures"),
        (cupviz.example("torus"), "a.json", "Call analyze first"),
    ):
        with pytest.raises(cupviz.InputError, match=words):
            cupviz.save(subject, tmp_path / name)
    assert not list(tmp_path.iterdir())
