"""What must hold of any installation. CI also runs this against the wheel."""

import socket

from playwright.sync_api import expect

from cupviz.launch import free_port
from tests.browser.driver import serving


def test_the_whole_app_opens_from_a_deep_link_on_the_next_free_port(visit):
    port = free_port("127.0.0.1", 18501)  # below the ports that the system hands out meanwhile
    with (
        socket.create_server(("127.0.0.1", port)),
        serving("--port", str(port), port=free_port("127.0.0.1", port + 1)) as (address, _),
    ):
        visitor = visit(address).go("learn", lesson="choices", cocycle="new")
        expect(visitor.page.locator("h1")).to_have_text("The diagram depends on choices; the function does not")
        expect(visitor.page.get_by_role("radio", name="Choices")).to_have_css("color", "rgb(209, 10, 118)")
        expect(visitor.page.get_by_test_id("stAppDeployButton")).to_have_count(0)

        visitor.page.get_by_text("Open in Explore").click()
        expect(visitor.page.locator("h1")).to_have_text("RP² × RP²")
        visitor.settle().page.go_back()
        expect(visitor.page.locator("h1")).to_contain_text("depends on choices")
        visitor.page.close()
        visitor = visit(address, draws=False).go(source="upload")
        visitor.choose("Sample files", "torus-mesh.off")
        expect(visitor.answer).to_contain_text("A surface of 840 triangles")
        visitor.page.get_by_role("link", name="Compare").click()
        expect(visitor.answer).to_contain_text("π/4")
        visitor.page.goto("about:blank")
