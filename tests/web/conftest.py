import shutil
from importlib.util import find_spec

import pytest

from isaldbg import IsalError
from isaldbg.cli.main import main
from isaldbg.web.build.node import NodeJs
from tests.support import need
from tests.web.browser import WITHOUT_JSPI, Visitor, find_chromium, launch_options, serving


@pytest.fixture(scope="session")
def node():
    """Node with the site's packages, which the first use fetches."""
    try:
        return NodeJs(print)
    except IsalError as error:
        need(False, f"the site was not built: {str(error).splitlines()[0]}")


@pytest.fixture(scope="session")
def built(node, tmp_path_factory):
    """A folder with a site in `course/isaldbg`, the same without JSPI in `old`, and `one.html`."""
    root = tmp_path_factory.mktemp("web")
    (root / "course").mkdir()
    assert main(["web", "-o", str(root / "course/isaldbg")]) == 0
    assert main(["web", "factorial", "--input", "3", "-o", str(root / "one.html")]) == 0
    worker = shutil.copytree(root / "course/isaldbg", root / "old") / "worker.js"
    worker.write_bytes(WITHOUT_JSPI.encode() + worker.read_bytes())
    return root


@pytest.fixture(scope="module")
def chromium():
    need(find_chromium(), "the site was not tried in a browser: Chromium is not installed")
    need(find_spec("playwright"), "the site was not tried in a browser: pip install playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(**launch_options())


@pytest.fixture(scope="module")
def server(chromium, request):
    with serving(request.getfixturevalue("built")) as url:
        yield url


@pytest.fixture
def site(server):
    return f"{server}course/isaldbg/"


@pytest.fixture
def profile(chromium, server):
    """Gives a function that makes a new browser profile, as a function that opens a tab in it.

    No page may ask another host for anything, or throw an error.
    """
    contexts, faults = [], []

    def check_request(request):
        if not request.url.startswith((server, "blob:", "data:", "file:")):
            faults.append(request.url)

    def make(init_script="", **options):
        context = chromium.new_context(**options)
        context.add_init_script(init_script)
        context.on("request", check_request)
        context.on("weberror", lambda error: faults.append(error.error))
        contexts.append(context)

        def open_tab(url):
            visitor = Visitor(context.new_page())
            visitor.page.goto(url)
            return visitor

        return open_tab

    yield make
    for context in contexts:
        context.close()
    assert not faults
