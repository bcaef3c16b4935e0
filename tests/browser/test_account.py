"""The preview of how a file was read."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.cases import flat_torus


def test_a_click_changes_a_role_and_left_out_rows_say_why(visit):
    frame = pd.DataFrame(flat_torus(30).round(3), columns=list("xyzw")).assign(subject=np.arange(30) // 10, note="a")
    visitor = visit(draws=False).go(source="upload")
    visitor.upload(("run.csv", f"<b>Run 7</b>\n{frame.to_csv(index=False)}Mean,0,0,0,,\n"))
    preview = visitor.page.locator(".cv-account")
    expect(preview.locator("td button")).to_have_text([*["coordinate"] * 4, "label", "label"])
    expect(preview.locator(".cv-left-out em")).to_have_text(["text", "summary"])
    expect(preview.locator(".cv-left-out").first).to_contain_text("<b>Run 7</b>")
    preview.get_by_role("button", name="subject: label").click()
    expect(visitor.answer).to_contain_text("30 points in R⁵")
    preview.get_by_role("button", name="x: coordinate").click()
    expect(visitor.answer).to_contain_text("30 points in R⁴")

    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 500)).round(2)).add_prefix("gene")
    visitor.upload(("wide.csv", wide.to_csv(index=False)))
    preview.get_by_role("searchbox").fill("gene1")
    preview.get_by_role("button", name="Leave these out").click()
    expect(visitor.answer).to_contain_text("40 points in R³⁸⁹")
    expect(visitor.sidebar).to_contain_text("389 of 500 columns are used")
