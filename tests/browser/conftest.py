import os

import pytest
import real_lab


@pytest.fixture(scope="module")
def browser():
    if real_lab.find_chromium() is None:
        reason = "needs Chromium on the PATH, or its path in the CHROMIUM variable"
        (pytest.fail if os.environ.get("QTLIB_REQUIRE_BROWSER") else pytest.skip)(reason)
    with real_lab.chromium() as started:
        yield started


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    with real_lab.serve(tmp_path_factory.mktemp("lab")) as address_and_token:
        yield address_and_token


@pytest.fixture
def open_notebook(browser, lab):
    opened = []

    def opening(path):
        opened.append(real_lab.Notebook(browser, lab, path))
        return opened[-1]

    yield opening
    for notebook in opened:
        notebook.close()
