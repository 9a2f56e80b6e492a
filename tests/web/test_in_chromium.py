"""The built site in a real browser. Each page takes seconds to start, so each test does much."""

import json
import re
import shutil
import time
import zlib
from base64 import b64encode, urlsafe_b64encode
from functools import partial
from http.server import SimpleHTTPRequestHandler
from pathlib import Path
from tempfile import mkdtemp

import pytest

from isaldbg.core.session.commands import COMMANDS
from isaldbg.core.session.fixing import FIX_SECONDS
from tests.support import ENDLESS, ROOT

LINK = (ROOT / "tests/fixtures/link-v1.txt").read_text().strip().partition("#")[2]
SLIP = "; @names a b\r\n; @test [3, 4] -> [7, 4]\r\nNt As ; caf\xe9\r\n".encode("cp1252")
HOSTILE = "<img src=x onerror=alert(1)> [/] \x1b]52;c;eA==\x07"
NO_STORAGE = """for (const name of ["localStorage", "sessionStorage"]) Object.defineProperty(
  window, name, { get() { throw new DOMException("denied", "SecurityError"); } });"""
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
FULL_STORE = """for (let size = 2 ** 22, key = 0; size >= 1; ) {
  try { localStorage.setItem(key++, "x".repeat(size)); } catch { size /= 2; }
}"""
NO_BLOBS = """{ const real = fetch;  // as in WebKit, from a disk
  self.fetch = (url) => /^blob:/.test(url) ? Promise.reject(new TypeError()) : real(url); }
"""
WARNS_OF_LEAVING = "is => is !== dispatchEvent(new Event('beforeunload', { cancelable: true }))"
STORED = "text => Object.values(localStorage).some((value) => value.includes(text))"


def test_a_student_opens_a_file_finds_the_bug_and_downloads_the_same_bytes_mended(profile, site):
    tab = profile()(site)
    tab.sees("choose a sample, or drop a file")
    tab.open_file("add.isal", SLIP)
    tab.sees("add.isal", "; café", "✗")
    tab.press("End")
    tab.sees("output", "[-1, 4]")
    tab.press("W")
    tab.sees("Why")
    tab.press("Escape", "ArrowLeft", "X")
    tab.sees("Enter show the edit")
    tab.press("Enter", "a")
    tab.sees("fix applied", "✓")
    assert tab.download(lambda: tab.click("Download")) == ("add.isal", SLIP.replace(b"As", b"Aa"))
    tab.type("mwhy\n")
    tab.sees("◆ 1/1")
    name, lesson = tab.download(lambda: tab.press("S", "Enter"))
    assert name == "add-lesson.json"
    tab.open_file(name, lesson)
    tab.sees("next note")
    tab.press("q")
    tab.sees("nothing to quit")


def test_a_lesson_the_projector_and_predict_mode(profile, site):
    tab = profile()(site)
    tab.sees("call-lesson")
    tab.press(*["ArrowDown"] * 6, "Enter")
    tab.sees("call.isal")
    tab.press("L", ">", ">")
    tab.sees("Ready to call", "█")
    tab.command("unmark")
    tab.press("ArrowRight", "a")
    tab.sees("Which node will s be on after Msp?")
    tab.press("ArrowRight", "1", "Enter")
    tab.sees("score 1/1", "step 7 of")
    tab.until(STORED, '\\"step\\":7')
    tab.page.reload()
    tab.sees("step 7 of")
    tab.press("<", "<")
    tab.sees("◆ 2/")
    assert "Ready to call" not in tab.text and "lost" not in tab.text


def test_work_survives_a_reload_and_a_closed_tab_and_two_tabs_keep_both_versions(profile, site):
    open_tab = profile()
    first = open_tab(site)
    first.sees("choose a sample")
    first.page.evaluate(DROP, ["mine.isal", "Np Oops\n"])
    first.sees("Editing mine.isal", "1 error")
    first.type("; one\n")
    first.until(STORED, "; one")
    first.page.reload()
    first.sees("Editing mine.isal", "; one", "Np Oops")
    second = open_tab(site)
    second.is_told("earlier work: mine.isal")
    second.sees("choose a sample")
    second.click("Reopen it")
    second.sees("Editing mine.isal", "; one")
    for tab, words in ((second, "; second"), (first, "; first"), (second, " again")):
        tab.type(words)
        tab.until(STORED, words)
    first.page.close()
    second.click("My work")
    assert second.page.locator("#work-list li").count() == 2
    second.page.locator("#work-list").get_by_role("button", name="Open").click()
    second.sees("; first")
    assert "second" not in second.text and second.page.evaluate(STORED, "; second again")


def test_a_link_opens_its_step_and_leaves_the_visitor_s_work_alone(profile, site):
    tab = profile(permissions=["clipboard-read", "clipboard-write"])(f"{site}#{LINK}")
    tab.sees("factorial.isal", "step 60", "◆ 2  watch n", "●19", "depth = 4")
    tab.press("<")
    tab.sees("¿qué pasa? <b>")
    tab.type(f"e; {HOSTILE[:33]}\n")
    tab.until(STORED, "onerror")
    shared = tab.share()
    assert shared == tab.page.evaluate("navigator.clipboard.readText()")
    assert tab.page.url == site
    tab.page.goto(f"{site}#{LINK}")
    tab.sees("step 60")
    assert "onerror" not in tab.text and tab.page.evaluate(STORED, "onerror")
    other = profile()(shared)
    other.sees("Editing factorial.isal", HOSTILE[:20])
    other.press("Escape")
    other.sees("step 23", "¿qué pasa? <b>")


def test_a_bad_link_or_file_is_told_why_and_its_text_stays_text(profile, site):
    def link(raw):
        return f"v1.{urlsafe_b64encode(zlib.compress(raw.encode())).decode()}.end"

    def with_condition(condition):
        program = {"name": f"{HOSTILE}.isal", "language": "isal", "source": [f"W ; {HOSTILE}"]}
        stop = {"kind": "position", "where": 1, "condition": condition, "enabled": True}
        lesson = {"format": "isaldbg-lesson", "version": 1, "program": program, "input": [HOSTILE]}
        lesson |= {"breakpoints": [stop], "edits": [], "bookmarks": [{"step": 0, "note": HOSTILE}]}
        return link(json.dumps({"lesson": lesson, "step": 0, "text": None}))

    tab = profile()(f"{site}#{LINK[:-20]}")
    tab.is_told("cut short")
    tab.sees("choose a sample")
    for fragment, message in (
        ("v7.a.end", "version 7"),
        (link("[" * 900_000), "nested too deeply"),
        (with_condition("__import__('js')"), "damaged"),
        ("v1." + "A" * 70_000, "too long"),
        (with_condition("-" * 490 + "1"), "damaged"),
        ("v8.", "version 8"),
        (with_condition("(" * 199 + "1" + ")" * 199 + " is"), "damaged"),
    ):
        tab.page.goto(f"{site}#{fragment}")
        tab.is_told(message)
    tab.open_file("<b>.json", "[" * 100_000)
    tab.is_told("<b>.json is a damaged lesson")
    tab.page.goto(f"{site}#{with_condition('1')}")
    tab.sees("◆ 1/1", "<img src=x onerror=alert(1)> [/] \\x1b]52")
    tab.until("() => document.title.includes('<img')")
    assert tab.page.locator("img, b").count() == 0


def test_an_endless_run_is_paused_and_a_limit_stops_a_growing_one(profile, site):
    tab = profile()(site)
    tab.sees("choose a sample")
    tab.open_file("count.isal", ENDLESS)
    tab.sees("count.isal")
    tab.press("c")
    tab.sees("space pause")
    tab.press("Space")
    tab.sees(" paused")
    assert re.search(r"step [\d,]{6,}", tab.text)
    for name, text, limit in (
        ("ring.isal", "Mji Ii J", "500,000 nodes; in a terminal,"),
        ("stack.isal", "L1 Kp", "250,000 frames"),
        ("text.isal", '; @input ["ab"]\nMji Msp Mtp Is Sc J', "4,194,304 characters"),
    ):
        tab.open_file(name, text)
        tab.sees(name)
        tab.press("c")
        tab.sees(limit)
        tab.press("ArrowLeft")
        tab.sees(" next ")


def test_a_search_for_a_fix_gives_way_to_the_next_key(profile, site):
    tab = profile()(site)
    tab.sees("choose a sample")
    tab.open_file("count.isal", f"; @test [1] -> [123456789, 5]\n{ENDLESS}")
    tab.sees("count.isal")
    tab.press("X")
    tab.sees("Trying small edits")
    started = time.monotonic()
    tab.press("Escape", "ArrowRight")
    tab.sees("step 1 ")
    assert time.monotonic() - started < FIX_SECONDS / 2  # the benchmark has the real figure


def test_without_jspi_long_work_stops_by_itself_and_says_so(profile, server):
    tab = profile()(f"{server}old/#{LINK}")
    tab.sees("step 60")
    tab.open_file("count.isal", f"; @test [1] -> [123456789, 5]\n{ENDLESS}")
    tab.sees("count.isal")
    for key in ("c", "X"):
        tab.press(key)
        tab.until("() => !busy.hidden")
        tab.sees("stopped after 3 s, as this browser cannot pause")
        tab.press("Escape")
        tab.until("() => !isaldbg.screenText().includes('stopped after 3')")
    tab.press("Home")
    tab.sees("step 0")


def test_one_file_works_from_a_disk_with_no_network(profile, built):
    tab = profile(offline=True)((built / "one.html").as_uri())
    tab.sees("factorial.isal", "input [3]")
    tab.command("until base")
    tab.sees("f4 fact(n=0)")
    tab.type("e; mine\n")
    tab.until(STORED, "; mine")
    tab.page.reload()
    tab.sees("Editing factorial.isal", "; mine")
    tab.click("About")
    licences = tab.page.locator("#about-dialog pre").text_content()
    assert all(
        part in licences for part in ("Mozilla Public", "PYTHON SOFTWARE", "xterm", "textual")
    )
    assert "Pyodide 314.0.8" in licences, "the list of its parts is that version's; check it again"
    assert all(part in licences for part in ("Mersenne Twister", "David M. Gay", "Vinay Sajip"))


def test_a_tablet_has_buttons_and_a_keyboard_and_the_page_fits(profile, site):
    tab = profile(has_touch=True, is_mobile=True, viewport={"width": 768, "height": 1024})(site)

    def tap(label):
        tab.page.locator("#buttons").get_by_role("button", name=label, exact=True).tap()

    def has_keyboard(wanted):
        tab.until("mode => document.activeElement.inputMode === mode", "text" if wanted else "none")

    tab.sees("choose a sample")
    for label, shown in (
        ("↓", "countdown"),
        ("Enter", "step 0"),
        ("Step", "step 1 "),
        ("Run", "halted"),
    ):
        tap(label)
        tab.sees(shown)
    has_keyboard(False)
    tap("Edit")
    has_keyboard(True)
    tab.sees("Editing")
    tab.page.keyboard.insert_text("; typed ")
    tab.sees("; typed")
    tap("Done")
    has_keyboard(False)
    columns = len(tab.text.split("\n")[1])
    assert columns >= 80
    tab.page.get_by_role("button", name="Larger text").tap()
    tab.until("most => /^╭.*╮$/m.exec(isaldbg.screenText())?.[0].length < most", columns)
    size = "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    assert tab.page.evaluate(size) == [768, 1024]


def test_the_editor_s_keys_the_clipboard_and_a_screen_reader(profile, site):
    tab = profile(permissions=["clipboard-read", "clipboard-write"])(site)
    tab.sees("choose a sample")
    tab.click("New…")
    tab.press("Enter")
    tab.sees("Editing program.isasm")
    tab.page.evaluate("navigator.clipboard.writeText('push 7\\n  Oops')")
    tab.press("Control+v")
    tab.sees("F8 next error")
    tab.press("Control+Home", "F8", "Control+/")
    tab.sees("  ; Oops", "it halts")
    tab.press("Control+a", "Meta+c")
    tab.until("async () => (await navigator.clipboard.readText()).includes('; Oops')")
    assert tab.download(lambda: tab.press("Control+s"))[1] == b"push 7\n  ; Oops"
    tab.press("Escape", "ArrowRight")
    tab.until("() => spoken.textContent.includes('did push 7 inserted')")
    tab.press("F6", "Enter")
    tab.type("print p * 6\n")
    tab.until("() => replies.lastChild.textContent.includes('42')")


def test_a_browser_that_stores_nothing_or_cannot_run_it_is_told(profile, site, built):
    tab = profile(NO_STORAGE)(f"{site}#{LINK}")
    tab.is_told("will not store your work")
    tab.sees("step 60")
    tab.type("e;")
    tab.press("Escape", "O")
    tab.sees("Your changes to the program are not saved")
    profile("delete window.WebAssembly")(site).is_told("which lacks WebAssembly")
    profile()((built / "old/index.html").as_uri()).is_told("only from a web server")


def test_every_save_downloads_and_what_was_saved_with_errors_opens_again(profile, site):
    tab = profile()(site)
    tab.sees("choose a sample")
    tab.open_file("mine.txt", "Np ; é\r\n".encode("utf-16"))
    tab.sees("mine.txt", "; é")
    for folder in ("~", "..", "/tmp"):
        assert tab.download(partial(tab.command, f"save {folder}/a.json"))[0] == "a.json"
    tab.type("eOops ")
    saved = ("mine.txt", "Oops Np ; é\r\n".encode("utf-16"))
    for _ in range(3):  # after the first, the screen does not change
        assert tab.download(lambda: tab.click("Download")) == saved
    tab.until(STORED, b64encode(saved[1]).decode())
    tab.page.reload()
    tab.sees("Editing mine.txt", "Oops Np", "Esc debug it")


def test_no_command_lacks_a_module_and_nothing_speaks_of_what_only_a_terminal_has(profile, site):
    tab = profile()(f"{site}#{LINK}")
    tab.sees("step 60")
    tab.type("eW\n")
    tab.press("Escape")
    tab.sees("your place is kept", "●20")
    tab.type("?ctrl")
    tab.sees("search: ctrl", "download the program", "Ctrl-/")
    assert not re.search(r"Ctrl-[NTL]\b|terminal|shell", tab.text)
    tab.press("Escape", "F6", "Enter")
    for count, name in enumerate(COMMANDS, start=1):
        tab.type(f"{name}\n")
        tab.until("count => replies.children.length === 2 * count || !loading.hidden", count)
        assert tab.page.locator("#loading").is_hidden(), tab.page.inner_text("#loading")
    tab.press("Escape")
    tab.open_file("long.isal", "W " * 1_000_001)
    tab.is_told("tokens; in a terminal, --max-tokens")


def test_a_finger_selects_opens_drags_the_timeline_and_scrolls(profile, site):
    tab = profile(has_touch=True, is_mobile=True, viewport={"width": 768, "height": 600})(site)
    tab.sees("choose a sample")
    tab.page.touchscreen.tap(*tab.place_of("factorial"))
    tab.until("() => spoken.textContent.includes('The factorial')")
    tab.page.locator("#buttons").get_by_role("button", name="Enter").tap()
    tab.sees("step 0 of 159")
    x, y = tab.place_of("●")
    tab.swipe((x, y), (765, y))
    tab.sees("step 159 of 159")
    tab.press("Home")
    tab.sees("step 0 of 159")
    assert "@label multiply" not in tab.text
    x, y = tab.place_of("Source")
    for _ in range(4):
        tab.swipe((x, y + 80), (x, 1))
    tab.sees("@label multiply")


def test_a_full_store_warns_only_of_work_that_no_file_holds(profile, site):
    tab = profile(FULL_STORE)(f"{site}#{LINK}")
    questions = []
    tab.page.on("dialog", lambda dialog: (questions.append(dialog.message), dialog.dismiss()))
    tab.sees("step 60")
    tab.open_file("one.isal", "Np Np")
    tab.sees("one.isal")
    tab.is_told("will not store your work")
    tab.click("Close")
    tab.type("eW ")
    tab.until("() => Object.values(sessionStorage).join().includes('W Np')")
    tab.open_file("two.isal", "Np")
    tab.until(WARNS_OF_LEAVING, True)
    assert tab.download(lambda: tab.click("Download")) == ("one.isal", b"W Np Np")
    tab.until(WARNS_OF_LEAVING, False)
    assert tab.page.inner_text("#notices") == ""
    tab.open_file("three.isal", "Np")
    tab.sees("three.isal")
    assert questions == ["Your work is neither stored nor downloaded. Leave it?"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("pyodide.wasm", None, "404 for pyodide.wasm"),
        ("pyodide.wasm", b"\0asm", "pyodide.wasm is damaged"),
        ("python.bin", b"<html>", "python.bin is damaged"),
        ("worker.js", None, "worker.js may be missing"),
    ],
)
def test_a_missing_or_damaged_file_of_the_site_is_named(
    profile, server, built, name, content, message
):
    folder = Path(mkdtemp(dir=built))
    for file in (built / "course/isaldbg").iterdir():
        if file.name != name:
            (folder / file.name).hardlink_to(file)
        elif content:
            (folder / name).write_bytes(content)
    tab = profile()(f"{server}{folder.name}/")
    tab.is_told(message)
    tab.page.wait_for_load_state("networkidle")
    assert message in tab.page.inner_text("#loading")


def test_it_starts_with_the_wrong_type_for_wasm_and_a_worker_that_can_fetch_no_blob(
    profile, server, built, monkeypatch
):
    monkeypatch.setitem(SimpleHTTPRequestHandler.extensions_map, ".wasm", "text/plain")
    worker = shutil.copytree(built / "course/isaldbg", built / "no-blobs") / "worker.js"
    worker.write_bytes(NO_BLOBS.encode() + worker.read_bytes())
    profile()(f"{server}no-blobs/").sees("choose a sample")
