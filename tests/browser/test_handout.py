"""The exported deck, with the scripts that it would fetch served from a local copy."""

import re
import shutil
import subprocess

import pytest
from playwright.sync_api import expect
from real_lab import PATIENCE

from qtlib.course.cli import main

pytestmark = pytest.mark.slow
LIBRARIES = {
    r"reveal\.js@[^/]+/(.*)": "reveal.js",
    r"mathjax/[^/]+/(.*)": "mathjax",
    r"require\.js/[^/]+/(.*)": "requirejs",
}


def test_the_deck_typesets_fits_and_turns(browser, tmp_path):
    if not (npm := shutil.which("npm")):
        pytest.skip("needs npm, to fetch reveal.js and MathJax")
    wanted = ["reveal.js@4.0.2", "mathjax@2.7.7", "requirejs@2"]
    subprocess.run(
        [npm, "install", "--prefix", tmp_path, "--ignore-scripts", "--no-audit", *wanted],
        check=True,
    )
    assert main(["slides", "05", "--out", str(tmp_path / "deck.html")]) == 0

    def from_the_local_copy(route):
        for pattern, package in LIBRARIES.items():
            if found := re.search(pattern, route.request.url.partition("?")[0]):
                file = found[1].replace("require.min", "require")
                return route.fulfill(path=tmp_path / "node_modules" / package / file)
        return route.abort()

    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(PATIENCE)
    page.route(re.compile("^https?:"), from_the_local_copy)
    page.goto((tmp_path / "deck.html").as_uri())
    page.wait_for_selector(".reveal.ready")
    page.wait_for_function(
        "window.MathJax?.Hub?.getAllJax().length > 20 && !MathJax.Hub.queue.pending"
    )
    count = page.locator(".slides > section").count()
    assert count > 15
    assert page.locator("img.figure").count() >= 5
    assert not page.get_by_alt_text("No description").count()
    for number in range(1, count + 1):
        expect(page.locator(".slide-number-a")).to_have_text(str(number), timeout=PATIENCE)
        slide = page.locator(".slides > section.present")
        page.evaluate("new Promise(done => MathJax.Hub.Queue(() => done()))")
        assert "$" not in slide.inner_text()
        formulas = slide.locator("script[type^='math/tex']").count()
        expect(slide.locator(".mjx-math:visible")).to_have_count(formulas, timeout=PATIENCE)
        cells = slide.locator(".jp-Cell")
        top, bottom = cells.first.bounding_box(), cells.last.bounding_box()
        assert top["y"] >= 0 and bottom["y"] + bottom["height"] <= 720, number
        page.keyboard.press("PageDown")
