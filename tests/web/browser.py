"""Serves a built site on loopback, and drives it in Chromium as a visitor would."""

import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from tests.support import first_on_path

TIMEOUT_MS = 60_000  # only ever waited out by a test that fails
WITHOUT_JSPI = "delete WebAssembly.Suspending; delete WebAssembly.promising;\n"
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
_SEES = "texts => window.isaldbg && texts.every((text) => isaldbg.screenText().includes(text))"


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@contextmanager
def serving(folder):
    """Serve a folder with no special headers, and give its URL."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def find_chromium():
    return first_on_path("chromium", "chromium-browser", "google-chrome")


def launch_options():
    return {"executable_path": find_chromium(), "args": _FLAGS}


class Visitor:
    """One tab."""

    def __init__(self, page):
        self.page = page
        page.set_default_timeout(TIMEOUT_MS)

    @property
    def text(self):
        return self.page.evaluate("isaldbg.screenText()")

    def until(self, script, argument=None):
        """Wait until a function of the page's gives something true."""
        # Playwright's own waiting needs `eval`, which the page's policy forbids.
        for _ in range(TIMEOUT_MS // 20):
            if self.page.evaluate(script, argument):
                return
            self.page.wait_for_timeout(20)
        raise AssertionError(f"the page never got there:\n{self.page.inner_text('body')}")

    def sees(self, *texts):
        """Wait until all of some texts are on the debugger's screen."""
        self.until(_SEES, texts)

    def is_told(self, text):
        """Wait until the page itself says something, and give all that it says."""
        said = "() => notices.innerText + (loading.hidden ? '' : loading.innerText)"
        self.until(f"text => ({said})().includes(text)", text)
        return self.page.evaluate(said)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def type(self, text):
        self.page.keyboard.type(text)

    def command(self, line):
        self.type(f":{line}\n")

    def click(self, label):
        self.page.get_by_role("button", name=label, exact=True).first.click()

    def place_of(self, text):
        """Give the middle of the first cell of some text on the screen, in pixels."""
        rows = self.text.split("\n")
        y, row = next((y, row) for y, row in enumerate(rows) if text in row)
        box = self.page.locator(".xterm-screen").bounding_box()
        return (
            box["x"] + (row.index(text) + 0.5) * box["width"] / max(map(len, rows)),
            box["y"] + (y + 0.5) * box["height"] / len(rows),
        )

    def swipe(self, start, end):
        """Move a finger across the page."""
        session = self.page.context.new_cdp_session(self.page)

        def touch(kind, *points):
            places = [{"x": x, "y": y} for x, y in points]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": places})

        touch("touchStart", start)
        for tenth in range(1, 11):
            touch("touchMove", [a + (b - a) * tenth / 10 for a, b in zip(start, end, strict=True)])
        touch("touchEnd")

    def open_file(self, name, content):
        raw = content if isinstance(content, bytes) else content.encode()
        with self.page.expect_file_chooser() as chooser:
            self.click("Open…")
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": raw})

    def download(self, act):
        """Do something that downloads a file, and give its name and its bytes."""
        with self.page.expect_download() as started:
            act()
        return started.value.suggested_filename, started.value.path().read_bytes()

    def share(self):
        self.click("Share")
        return self.page.get_by_label("The link").input_value()
