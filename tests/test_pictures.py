"""Figures as files."""

import re

import matplotlib
import numpy as np
import plotly.graph_objects as go
import pytest
from PIL import Image

import cupviz
from cupviz.figures import style

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # such as that of a missing glyph
TORUS = cupviz.analyze(cupviz.example("torus"))


def svg(figure, folder):
    cupviz.save(figure, folder / "figure.svg")
    return (folder / "figure.svg").read_text("utf-8")


def glyphs(text):
    """The fonts and sizes of the texts in an SVG file, by their words."""
    found = re.findall(r"<!-- (.*?) -->\s*<g [^>]*scale\(([\d.]+)(.*?)</g>", text, re.DOTALL)
    return {
        words.strip(): (set(re.findall(r'href="#([A-Za-z]+)', uses)), 100 * float(size)) for words, size, uses in found
    }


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


@pytest.mark.slow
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


@pytest.mark.parametrize(("name", "options"), [("torus", {"flat": True}), ("rp2-product", {})])
def test_a_space_is_saved_with_a_product_and_its_sign(tmp_path, name, options):
    figure = cupviz.figures.space(cupviz.analyze(cupviz.example(name)), 3, ["α", "β"], **options)
    (fonts,) = [fonts for words, (fonts, _) in glyphs(svg(figure, tmp_path)).items() if "α⌣β" in words]
    assert fonts == {"DejaVuSans", "STIXGeneral"}


@pytest.mark.slow
def test_a_trace_that_sets_nothing_is_drawn(tmp_path):
    plain = pixels(cupviz.figures.cup_diagram(TORUS), tmp_path)
    for mode in (None, "text"):
        figure = cupviz.figures.cup_diagram(TORUS).add_scatter(x=[0.5, 1], y=[2, 2.5], mode=mode, text="$x$")
        assert not np.array_equal(pixels(figure, tmp_path), plain)


@pytest.mark.slow
def test_the_size_is_the_layouts_at_96_pixels_to_the_inch(tmp_path):
    figure = cupviz.figures.barcode(TORUS).update_layout(width=384, height=288)
    assert 'width="288pt" height="216pt"' in svg(figure, tmp_path)
    assert pixels(figure, tmp_path).shape == (900, 1200, 3)
    cupviz.save(figure, tmp_path / "figure.pdf")
    assert b"/MediaBox [ 0 0 288 216 ]" in (tmp_path / "figure.pdf").read_bytes()


def test_the_font_and_the_title_are_the_layouts(tmp_path):
    title = r"The torus $S^1 \times S^1$, in which α⌣β is not 0, under a title of more than sixty letters"
    figure = cupviz.figures.cup_function(TORUS).update_layout(width=700, font={"family": "None Such, serif", "size": 8})
    figure.update_layout(title={"text": title, "font_size": 12}, xaxis_title={"text": "$a$", "font_size": 20})
    texts = glyphs(svg(figure, tmp_path))
    assert {font for fonts, _ in texts.values() for font in fonts} == {"STIXGeneral"}
    assert texts["end b (filtration value)"][1] == texts["∞"][1] == pytest.approx(6)
    assert texts["$a$"][1] == pytest.approx(15)
    assert [size for words, (_, size) in texts.items() if words.endswith("sixty letters")] == [pytest.approx(9)]
    assert "STIXGeneral-Italic" in svg(figure, tmp_path)


def test_a_title_has_its_weight_and_its_subtitle(tmp_path):
    title = {"text": "Torus", "font_weight": "bold", "subtitle_text": "over Z/2"}
    text = svg(cupviz.figures.barcode(cupviz.analyze(cupviz.example("point"))).update_layout(title=title), tmp_path)
    assert "over Z/2" in glyphs(text) and "DejaVuSans-Bold" in text


def test_users_text_is_not_mathematics(tmp_path):
    figure = cupviz.figures.barcode(TORUS).update_layout(title=style.literal(r"$\nothing$ <i>"))
    assert "Oblique" not in svg(figure, tmp_path)


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ({"font_family": "None Such"}, "None Such is not installed"),
        ({"title": r"$\nothing$"}, r"cannot set \$\\nothing"),
        ({"title": "$x$ " + "long " * 40}, "does not fit"),
        ({"xaxis_type": "log"}, "logarithmic"),
        ({"shapes": [{"type": "line"}]}, "shapes"),
    ],
)
def test_a_warning_says_what_could_not_be_drawn(tmp_path, layout, words):
    with pytest.warns(UserWarning, match=words) as caught:
        assert "scale (filtration value)" in svg(cupviz.figures.barcode(TORUS).update_layout(**layout), tmp_path)
    assert caught[0].filename == __file__


def test_what_lies_outside_the_range_is_left_out(tmp_path):
    figure = cupviz.figures.cup_function(TORUS)
    assert {"never ends", "2"} <= glyphs(svg(figure, tmp_path)).keys()
    figure.update_layout(xaxis_range=[0, 1.4], yaxis_range=[0, 1.4])
    assert not {"never ends", "2", "∞"} & glyphs(svg(figure, tmp_path)).keys()


def test_the_legend_can_be_hidden(tmp_path):
    figure = cupviz.figures.cup_function(TORUS)
    assert "a bar" in glyphs(svg(figure, tmp_path))
    assert "a bar" not in glyphs(svg(figure.update_layout(showlegend=False), tmp_path))
