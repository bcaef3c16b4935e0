import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import cupviz
from tests.cases import INPUTS, flat_torus, public

FUNCTION, SPACE = "Cup-length function", "The space"
NASTY = "<img src=x onerror=alert(1)>", "**x**", "$x$", "=1+1"


def test_the_first_screen_is_the_answer_and_everything_is_linked(visit):
    visitor = visit(width=1280, height=720).go()
    explanation, page = visitor.page.locator(".cv-explanation"), visitor.page
    slider = page.locator(".st-key-controls")
    expect(visitor.answer).to_contain_text("Cup-length 2. A product of 2 classes, β⌣β, is not zero on [2, ∞).")
    for part in (visitor.answer, visitor.chart("Barcode"), visitor.chart(FUNCTION), visitor.chart(SPACE), slider):
        expect(part).to_be_in_viewport(ratio=0.99)

    visitor.point_at(FUNCTION, 1.5, 2.5)
    expect(page.locator(".hovertext")).to_have_text("[1.5, 2.5]: cup-length 1")
    visitor.click_at(FUNCTION, 1.5, 2.5)
    expect(explanation).to_contain_text("on [1.5, 2.5] is 1, because α lives on [1, 3)")
    lit = visitor.chart("Barcode").evaluate(
        "c => c.data.filter(t => t.meta && t.opacity == 1).map(t => t.hovertext[0])"
    )
    assert [text for text in lit if "cup" not in text] == ["a component [0, ∞)", "α [1, 3)"]

    visitor.click_at(FUNCTION, 2, 3)
    expect(explanation).to_contain_text("α⌣β is not zero on [2, 3)")
    expect(visitor.chart(SPACE).locator(".legendtext")).to_have_text(["α", "β", "α⌣β"])
    height = visitor.chart("Barcode").evaluate("c => c._fullData.find(t => t.hovertext?.[0]?.startsWith('γ')).y[0]")
    visitor.click_at("Barcode", 3.5, height)
    expect(explanation).to_contain_text("γ is a void")

    visitor.press("Table")
    visitor.settle().page.locator(".cv-choices tbody tr").first.focus()
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    expect(page.locator(".cv-choices [aria-selected=true]")).to_contain_text("α⌣β")
    for part in (page.locator(".cv-choices"), visitor.chart(FUNCTION), visitor.chart(SPACE), explanation):
        expect(part).to_be_in_viewport(ratio=0.99)
    visitor.press("Beside persistence")
    expect(visitor.chart("Persistence diagram")).to_be_visible()

    again = visit(draws=False).go(**visitor.settle().query)
    expect(again.page.locator(".cv-explanation")).to_have_text(explanation.inner_text())
    expect(again.chart("Cup-length diagram")).to_be_attached()


def test_the_scale_moves_everything_but_the_camera(visit):
    visitor = visit().go(source="example:torus")
    box, mouse = visitor.chart(SPACE).bounding_box(), visitor.page.mouse

    def eye():
        return list(visitor.chart(SPACE).evaluate("c => c._fullLayout.scene._scene.getCamera().eye").values())

    start = eye()
    mouse.move(box["x"] + 250, box["y"] + 120)
    mouse.down()
    mouse.move(box["x"] + 330, box["y"] + 150, steps=4)
    mouse.up()
    turned = visitor.settle() and eye()
    visitor.page.get_by_role("slider", name="Scale").press("ArrowLeft")
    expect(visitor.page.get_by_text("Betti numbers")).to_contain_text("1 in H¹, 0 in H²")
    assert visitor.settle().trace(FUNCTION, "scale").tolist() == [[1, 1]]
    assert visitor.trace("Barcode", "scale")[0, 0] == 1
    assert eye() == pytest.approx(turned, abs=1e-3) and turned != pytest.approx(start, abs=0.1)

    # Each step lasts only a moment, so the page keeps a record of what the barcode showed.
    visitor.chart("Barcode").evaluate("""c => {
        window.played = new Set();
        c.on('plotly_afterplot', () => played.add(c._fullData.find(t => t.name == 'scale').x[0]));
    }""")
    for stops in ([2], [0, 1, 2]):  # on from where it stands, and from the end all over again
        visitor.page.evaluate("played.clear()")
        visitor.press("Play")
        expect(visitor.page.locator(".cv-slider button")).to_have_text("Play")
        assert visitor.settle().page.evaluate("[...played]") == stops
        assert float(visitor.query["scale"]) == 2
    expect(visitor.page.locator(".cv-products")).to_contain_text("γ")


def test_play_gives_way_to_anything_else(visit):
    visitor = visit(draws=False).go(source="example:sampled-circle")
    button, title = visitor.page.locator(".cv-slider button"), visitor.page.locator("h1")

    def play():
        visitor.press("Play")
        visitor.page.wait_for_url(lambda url: "scale=" in url)
        expect(button).to_have_text("Pause")

    play()
    visitor.choose("Example", "Sampled RP² in R⁵")
    expect(title).to_contain_text("RP²")
    expect(button).to_have_text("Play")
    assert visitor.query == {"source": "example:sampled-rp2"}
    play()
    visitor.page.go_back()
    expect(button).to_have_text("Play")
    expect(title).to_contain_text("RP²")
    slider = visitor.settle().page.get_by_role("slider", name="Scale")
    expect(visitor.page.get_by_text("The ring at scale")).to_contain_text(slider.get_attribute("aria-valuetext"))


def test_uploads_and_what_goes_wrong_with_them(visit):
    visitor = visit(draws=False).go(source="upload")
    visitor.upload(INPUTS / "torus-spreadsheet.csv")
    expect(visitor.answer).to_contain_text("[1.249, 1.937)")
    expect(visitor.answer).to_contain_text("49 points in R⁴")
    visitor.settle().press("Check with Ripser")
    expect(visitor.alert).to_contain_text("Ripser agrees")

    visitor.upload(INPUTS / "missing-value.csv")
    expect(visitor.alert.first).to_contain_text("line 12")
    expect(visitor.page.locator("h1")).to_have_text("torus-spreadsheet.csv")
    visitor.settle().sidebar.get_by_text("Leave out rows with missing values").click()
    expect(visitor.answer).to_contain_text("48 points")
    visitor.settle().enter("Stop at scale", 1.5)
    expect(visitor.page.get_by_text("cut off at 1.5")).to_be_visible()
    visitor.settle().upload(INPUTS / "one-point.csv")
    expect(visitor.answer).to_contain_text("No loop or void")
    assert "threshold" not in visitor.settle().query


def test_an_upload_is_drawn_and_its_names_stay_text(visit):
    visitor = visit().go(source="upload", view="beside")
    rows = (INPUTS / "torus.csv").read_text().split()
    table = ",".join([*NASTY, "group"]) + "".join(f"\n{row},{NASTY[i % 4]}" for i, row in enumerate(rows))
    visitor.upload((name := f"{NASTY[0]} **x** $x$.csv", table))
    expect(visitor.page.locator("h1")).to_have_text(name)
    visitor.settle().press("Function")
    expect(visitor.page.locator(".cv-table").last.locator("th")).to_have_text([*NASTY, "group"])
    expect(visitor.chart(SPACE).locator(".legendtext")).to_have_text(sorted(NASTY))
    assert len(visitor.settle().trace(FUNCTION, "cup-length 2")) > 3
    visitor.press("Export")
    report = visitor.download("Report")
    visitor.page.set_content(report.read_text())
    expect(visitor.page.locator("h1")).to_have_text(name)
    expect(visitor.page.locator(".js-plotly-plot")).to_have_count(2)


def test_public_files_by_upload(visit):
    visitor = visit(draws=False)
    for name, query, words in (
        ("gudhi/tore3D_1307.off", {"landmarks": 300}, "[0.3706, 0.5256)"),
        ("ripser/rp2_600.lower_distance_matrix.csv", {"landmarks": 100}, "[0.4632, 1.057)"),
        ("ripser/projective_plane.csv", {}, "[1, 2)"),
        ("ripser/projective_plane.lower_distance_matrix", {}, "[1, 2)"),
        ("ripser/o3_1024.txt", {"max_dim": 3, "threshold": 1.8}, "[1.751, 1.8]"),
    ):
        path = public(name)
        visitor.go(source="upload", **query).upload(path)
        expect(visitor.answer).to_contain_text(f"Cup-length {query.get('max_dim', 2)}")
        expect(visitor.answer).to_contain_text(words)


def test_building_typing_and_opening_again(visit, tmp_path):
    visitor = visit(draws=False).go(source='built:[{"shape":"rp2"}]')
    visitor.press("Add a step")
    visitor.settle().choose("Join of step 2", "Product: multiply by")
    visitor.enter("Enters at", 1.5)
    expect(visitor.answer).to_contain_text("Cup-length 3.")
    expect(visitor.answer).to_contain_text("[1.5, ∞)")
    expect(visitor.sidebar).to_contain_text("Size: 396 simplices")
    built = visitor.settle().download("Download this space")
    assert cupviz.analyze(cupviz.load(built)).function(1.5, np.inf) == 3

    visitor.press("Type")
    visitor.settle().choose("Start from an example", "Klein bottle")
    expect(visitor.answer).to_contain_text("Cup-length 2.")
    editor = visitor.page.get_by_role("textbox", name="Simplices")
    editor.fill(wrong := "a **x** : 5\na **x** c : 2")
    editor.press("Control+Enter")
    expect(visitor.alert).to_contain_text("The edge a **x** enters at 5, after the triangle a **x** c at 2")
    expect(editor).to_have_value(wrong)
    editor.fill(unsent := f"{wrong} # and then a click")
    assert visitor.download("Download these simplices").read_text() == unsent

    visitor.settle().press("Export")
    (saved := tmp_path / "saved.json").write_bytes(visitor.download("Result").read_bytes())
    assert json.loads(saved.read_text())["diagram"][-1]["length"] == 2
    assert b"<svg" in visitor.download("SVG", 1).read_bytes()
    visitor.go(source="upload").upload(built)
    expect(visitor.page.locator("h1")).to_have_text("RP² × circle")
    visitor.upload(saved)
    expect(visitor.page.locator("h1")).to_have_text("Your simplices")
    expect(visitor.page.locator(".cv-products")).to_contain_text("γ")
    expect(visitor.chart(SPACE)).to_have_count(0)


def test_long_work_can_be_cancelled_and_holds_nobody_up(visit):
    busy, other = visit(draws=False).go(), visit(draws=False).go()
    busy.go(source="example:sampled-sphere,count=3000", landmarks="all", wait=False)
    expect(busy.page.get_by_test_id("stProgress")).to_contain_text("Bars of degree")
    other.enter("Stop at scale", 1.25)  # on a page that is open already, since loading one may outlast the long work
    expect(other.answer).to_contain_text("Cup-length 1.")
    busy.press("Cancel")
    expect(busy.alert).to_contain_text("cancelled")
    expect(busy.page.get_by_test_id("stProgress")).to_have_count(0)
    busy.settle().sidebar.get_by_text("Use every point").click()
    expect(busy.answer).to_contain_text("500 landmarks stand for 3,000 points")


def test_a_mangled_link_gives_a_message_and_the_default(visit):
    visitor = visit(draws=False).go(source=f"example:{NASTY[0]}", view="diagram")
    expect(visitor.alert).to_contain_text(NASTY[0])
    expect(visitor.page.locator("h1")).to_have_text("Pinched Klein bottle")
    assert visitor.query == {}


def test_an_edit_survives_a_tap_on_another_page(visit):
    visitor = visit(draws=False).go(source="example:torus")
    visitor.page.get_by_role("spinbutton", name="Highest degree").fill("1")
    visitor.page.get_by_role("link", name="Compare").click()
    expect(visitor.answer).to_contain_text("Erosion distance π/4")
    visitor.settle().page.get_by_role("link", name="Explore").click()
    expect(visitor.page.locator("h1")).to_have_text("Torus")
    assert visitor.settle().query == {"source": "example:torus", "max_dim": "1"}


def test_a_file_unfolds_in_its_own_names_and_columns(visit):
    rows = [f"{NASTY[0]}{i},{','.join(map(str, point))},{NASTY[1 + i % 2]}" for i, point in enumerate(flat_torus(150))]
    visitor = visit().go(source="upload", view="unfolded")
    visitor.upload(("cells.csv", "\n".join(["cell,a,b,c,d,type", *rows])))
    expect(visitor.page.get_by_text("so the shape covers the square")).to_be_visible()
    chart = visitor.settle().chart("Unfolded")
    expect(chart.locator(".point")).to_have_count(150)
    visitor.choose("Colour by", "Colour: type")
    expect(chart.locator(".legendtext")).to_have_text(sorted(NASTY[1:3]))
    visitor.point_at("Unfolded", *visitor.trace("Unfolded", NASTY[1])[0])
    expect(chart.locator(".hovertext")).to_contain_text(re.compile(f"^row 1.*type: {re.escape(NASTY[1])}$"))

    visitor.choose("Colour by", "Colour: none")
    visitor.press("Table")
    visitor.page.locator(".cv-choices tbody tr").filter(has_text="bar of H¹").first.click()
    for label in ("Unfolded", SPACE):
        expect(visitor.chart(label).locator(".legendtext")).to_have_text(["α", "cycle of α"])
    visitor.press("Export")
    angles = visitor.download("Angles (CSV)").read_text().splitlines()
    assert len(angles) == 151 and re.match(r"1,.*,yes,yes,[\d.]+,[\d.]+$", angles[1])
    assert visitor.download("Cycles (CSV)").read_text("utf-8").splitlines()[1].startswith("α,1,1,")
    for table in ("Tables", "Angles"):  # Excel needs the mark
        assert visitor.download(f"{table} (CSV)").read_bytes().startswith(b"\xef\xbb\xbf")
