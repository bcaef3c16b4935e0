"""The multiplication table as LaTeX."""

import re

import pytest
from matplotlib.mathtext import MathTextParser

import cupviz
from cupviz import notation
from cupviz.significance.bar_names import LETTERS


def cells(latex):
    return [re.findall(r"\$(.*?)\$", line) for line in latex.splitlines() if line.endswith(r"\\")]


def test_a_table_is_a_tabular_with_its_signs(tmp_path):
    result = cupviz.analyze(cupviz.example("torus"), field=3)
    latex = result.multiplication_table(2).to_latex()
    head, first, second = cells(latex)
    assert head == [r"\smile", r"\alpha", r"\beta"]
    assert (first[:2], second[::2]) == ([r"\alpha", "0"], [r"\beta", "0"])
    assert {first[2], second[1]} == {r"\gamma", r"-\gamma"}
    assert latex.startswith("% Cup products at scale 2, over Z/3") and r"\begin{tabular}{c|cc}" in latex
    cupviz.save(result, tmp_path / "table.tex")
    assert (tmp_path / "table.tex").read_text("ascii") == latex


def test_a_product_above_max_dim_is_0_only_in_a_whole_ring():
    whole = cupviz.analyze(cupviz.example("rp3")).multiplication_table(0).to_latex()
    cut = cupviz.analyze(cupviz.example("rp2-product"), 3).multiplication_table(3).to_latex()
    assert (cells(whole)[-1][-1], cells(cut)[-1][-1]) == ("0", r"\cdot")
    assert "A dot stands" in cut and "A dot stands" not in whole


def test_a_large_table_keeps_every_product_that_is_not_0():
    loops = cupviz.wedge(cupviz.example("surface", genus=1), *[cupviz.example("circle")] * 20)
    assert [len(row) for row in cells(cupviz.analyze(loops).multiplication_table(0).to_latex())] == [3, 3, 3]
    table = cupviz.analyze(cupviz.example("surface", genus=12)).multiplication_table(0)
    assert len(cells(table.to_latex())) == 1 + sum(map(bool, table.values()))


def test_every_letter_is_a_command():
    assert notation.latex("−2α₁₂ + λ⌣β") == r"-2\alpha_{12} + \lambda \smile \beta"
    for letter in LETTERS:
        assert notation.latex(letter).isascii()
        MathTextParser("path").parse(f"${notation.latex(letter)}$")


def test_only_one_space_has_a_table(tmp_path):
    result = cupviz.analyze(cupviz.example("torus"))
    for subject in (cupviz.compare(result, result), cupviz.figures.barcode(result), cupviz.unfold(result)):
        with pytest.raises(cupviz.InputError):
            cupviz.save(subject, tmp_path / "table.tex")
