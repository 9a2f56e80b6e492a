"""The site in Chromium against the screen on a pty, each driven by the same keys, taking turns."""

import gzip
import re
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from benchmarks import screen
from benchmarks.workloads import STEADY
from isaldbg.cli.main import main
from tests.programs.corpus import drafts
from tests.terminal import Terminal
from tests.web.browser import Visitor, launch_options, serving

ROUNDS = 5
RUNS, RUN_SECONDS = 3, 2  # of `continue` on each workload; the one with the median ratio counts
SETTLE_SECONDS = 3  # for work in the background, the browser's or ours
DRAFTS = 8  # that `fix` is timed on
SEARCH_SECONDS = (0, 0.3, 1, 4)  # after which a search for a fix is stopped
SIZE = (124, 33)  # of the terminal in Chromium's usual window

_FIRST_PAINT = """() => new Promise((resolve) => {
  const look = () => window.isaldbg?.screenText().includes("step 0")
    ? resolve(performance.now() / 1000) : setTimeout(look, 10);
  look();
})"""
# Gives the time from the next key to when the text in the page matches.
_TIME_NEXT_KEY = """(pattern) => { window.timed = new Promise((resolve) => {
  addEventListener("keydown", ({ timeStamp }) => {
    const rows = document.querySelector(".xterm-rows");
    const observer = new MutationObserver(() => {
      if (!new RegExp(pattern).test(rows.textContent.replaceAll("\\u00a0", " "))) return;
      observer.disconnect();
      resolve((performance.now() - timeStamp) / 1000);
    });
    observer.observe(rows, { childList: true, subtree: true });
  }, { once: true, capture: true });
}); }"""
_FIX_IS_DONE = "Esc back"
_HOPELESS_CASE = "; @test [1] -> [123456789, 5]"


def _timed_key(tab, key, pattern):
    tab.page.evaluate(_TIME_NEXT_KEY, pattern)
    tab.press(key)
    return tab.page.evaluate("timed")


def _timed_terminal_key(terminal, key, text):
    started = time.perf_counter()
    terminal.send(key)
    terminal.sees(text)
    return terminal.arrived - started


def _step_in(text):
    return int(re.search(r"step ([\d,]+)", text)[1].replace(",", ""))


@contextmanager
def _both(tab, folder, name, source):
    """Open a program in the tab, and give a terminal that has it open too."""
    (folder / name).write_text(source, "utf-8")
    tab.open_file(name, source)
    tab.sees(name)
    command = [sys.executable, "-m", "isaldbg", folder / name]
    with Terminal(command, screen.environment(folder), *SIZE) as terminal:
        terminal.sees("step 0")
        time.sleep(SETTLE_SECONDS)
        yield terminal


def _first_paints(playwright, folder, url):
    """Time a visit with a new profile, and then a second one."""
    profile, times = tempfile.mkdtemp(dir=folder), []
    with playwright.chromium.launch_persistent_context(profile, **launch_options()) as context:
        for _ in range(2):
            time.sleep(SETTLE_SECONDS)
            with context.new_page() as page:
                page.goto(url)
                times.append(page.evaluate(_FIRST_PAINT))
                time.sleep(SETTLE_SECONDS)
    return times


def _terminal_start(folder):
    started = time.perf_counter()
    command = [sys.executable, "-m", "isaldbg", "factorial"]
    with Terminal(command, screen.environment(folder), *SIZE) as terminal:
        terminal.sees("step 0")
        return terminal.arrived - started


def _steps(tab, folder):
    """Time steps through a recursion: in the browser, and in the terminal."""
    source = (Path(__file__).parents[1] / "samples/factorial.isal").read_text()
    with _both(tab, folder, "steps.isal", source) as terminal:
        pairs = []
        for step in range(1, screen.KEYS + 1):
            in_tab = _timed_key(tab, "ArrowRight", f"step {step} ")
            time.sleep(0.15)
            pairs.append((in_tab, _timed_terminal_key(terminal, screen.RIGHT, f"step {step} ")))
            time.sleep(0.15)
        return [median(times) for times in zip(*pairs, strict=True)]


def _continuing(tab, folder, workload, number):
    """Run for a while and pause. Give the steps a second of each, and the browser's pause."""
    source = f"; @input {workload.inputs}\n{workload.program.source}"
    with _both(tab, folder, f"run{number}.isasm", source) as terminal:
        started = time.perf_counter()
        tab.press("c")
        time.sleep(RUN_SECONDS)
        pause = _timed_key(tab, "Space", " paused")
        in_tab = _step_in(tab.text) / (time.perf_counter() - started - pause)
        tab.open_file("idle.isal", "W")
        tab.sees("idle.isal")
        terminal.send("c")
        started = time.perf_counter()
        while (seconds := time.perf_counter() - started) < RUN_SECONDS:
            terminal.show(terminal.listen(0.1))
        _timed_terminal_key(terminal, " ", " paused")
        return in_tab, _step_in(terminal.text) / seconds, pause


def _file_name(draft, stem):
    return f"{stem}.{'isasm' if draft.program.is_assembly else 'isal'}"


def _fixing(tab, folder, draft, number):
    name = _file_name(draft, f"fix{number}")
    with _both(tab, folder, name, draft.program.source) as terminal:
        in_tab = _timed_key(tab, "X", _FIX_IS_DONE)
        return in_tab, _timed_terminal_key(terminal, "X", _FIX_IS_DONE)


def _stopping_search(tab, draft, stem):
    """Stop a search that finds no fix, at several moments.

    Yield each time from that key until the debugger has taken a step.
    """
    name = _file_name(draft, stem)
    tab.open_file(name, f"{draft.program.source}\n{_HOPELESS_CASE}\n")
    for seconds in SEARCH_SECONDS:
        tab.sees(name, "step 0")
        tab.press("X")
        tab.sees("─ Fix ─")
        time.sleep(seconds)
        if _FIX_IS_DONE in tab.text:  # it has run out of edits to try
            tab.press("Escape")
            return
        tab.page.evaluate(_TIME_NEXT_KEY, r"step [1-9]\d* .*paused")
        tab.press("Escape", "ArrowRight")
        yield tab.page.evaluate("timed")
        tab.press("Home")


def _row(title, in_tab, in_terminal, write):
    return [title, write(in_tab), write(in_terminal), f"{in_tab / in_terminal:.2f}×"]


def table(scale):
    from playwright.sync_api import sync_playwright

    yield ["The site", "Chromium", "Terminal", "Ratio"]
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        main(["web", "factorial", "-o", str(folder / "site")])
        loaded = [path for path in (folder / "site").iterdir() if path.suffix != ".txt"]
        size = sum(len(gzip.compress(path.read_bytes())) for path in loaded)
        yield ["download, gzipped", f"{size / 1e6:.1f} MB", "", ""]
        with (
            serving(folder / "site") as url,
            playwright.chromium.launch(**launch_options()) as browser,
        ):
            rounds = [
                (*_first_paints(playwright, folder, url), _terminal_start(folder))
                for _ in range(ROUNDS)
            ]
            cold, warm, native = map(median, zip(*rounds, strict=True))
            yield _row("first paint, cold", cold, native, "{:.2f} s".format)
            yield _row("first paint, warm", warm, native, "{:.2f} s".format)
            tab = Visitor(browser.new_page())
            tab.page.goto(url)
            tab.sees("step 0")
            yield _row("key to paint", *_steps(tab, folder), lambda time: f"{time * 1000:.0f} ms")
            pauses = []
            for workload in STEADY:
                runs = [_continuing(tab, folder, workload, len(pauses) + n) for n in range(RUNS)]
                pauses += [pause for _, _, pause in runs]
                *speeds, _ = sorted(runs, key=lambda run: run[0] / run[1])[RUNS // 2]
                title = f"`continue`: {workload.name}"
                yield _row(title, *speeds, lambda speed: f"{speed / 1e6:.1f} million steps/s")
            yield ["pausing those, worst", f"{max(pauses) * 1000:.0f} ms", "", ""]
            chosen = list(drafts("tuning"))[: max(1, round(DRAFTS * scale))]
            times = [_fixing(tab, folder, draft, number) for number, draft in enumerate(chosen)]
            in_order = sorted(times, key=lambda pair: pair[0] / pair[1])
            yield _row("`fix`: the median ratio", *in_order[len(times) // 2], "{:.2f} s".format)
            yield _row("`fix`: the worst ratio", *in_order[-1], "{:.2f} s".format)
            stops = [
                seconds
                for number, draft in enumerate(chosen)
                for seconds in _stopping_search(tab, draft, f"stop{number}")
            ]
            yield ["stopping `fix` and taking a step, worst", f"{max(stops) * 1000:.0f} ms", "", ""]
