"""The replay page, and whatever else needs a browser."""

import html
import json
import os
import re
import subprocess

import pytest

from isaldbg.cli.main import main
from isaldbg.core.analysis.quiz import Question, answer_key_of
from isaldbg.core.text.display import brief
from tests.support import ENDLESS, first_on_path, need

HOSTILE = "</script><img src=x onerror=alert(1)><!--$data"

# The page may run no script but its own, so a copy without that rule is driven from inside.
DRIVER = """<script>
const text = (id) => document.getElementById(id).textContent;
const all = (selector) => [...document.querySelectorAll(selector)];
const press = (key) => dispatchEvent(new KeyboardEvent("keydown", { key }));
function slide(value) {
  Object.assign(byId("slider"), { value }).dispatchEvent(new Event("input"));
}
parent.document.title = JSON.stringify((() => { %s })());
</script>"""

HALF = """; @names n
; @test [6] -> [4]
push 2 Ii       ; @names two half
Mtp Pt Ad       ; half = n / two
Np D D
"""


@pytest.fixture
def export(tmp_path):
    """Gives a function that runs `isaldbg export`, and returns the page's path."""

    def write(*arguments):
        assert main(["export", *map(str, arguments), "-o", str(tmp_path / "page.html")]) == 0
        return tmp_path / "page.html"

    return write


@pytest.fixture
def browse(tmp_path):
    """Gives a function that opens a page in Chromium, and returns its DOM without the scripts."""
    chromium = first_on_path("chromium", "chromium-browser", "google-chrome")
    need(chromium, "the replay page was not tried in a browser: Chromium is not installed")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += [f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] if os.name == "posix" and os.geteuid() == 0 else []

    def dom(page, fragment="", *more):
        command = [chromium, *flags, *more, "--dump-dom", page.as_uri() + fragment]
        done = subprocess.run(
            command, capture_output=True, encoding="utf-8", timeout=120, check=True
        )
        return re.sub(r"(?s)<script.*?</script>", "", done.stdout)

    return dom


@pytest.fixture
def drive(browse):
    """Gives a function that runs a script inside a copy of a page, and returns its result."""

    def run(page, script, width=1000):
        text = re.sub("<meta http-equiv.*", "", page.read_text("utf-8")) + DRIVER % script
        frame = f'<iframe width="{width}" height="740" srcdoc="{html.escape(text)}"></iframe>'
        page.write_text(f'<meta charset="utf-8"><title></title>{frame}', "utf-8")
        return json.loads(html.unescape(re.search("<title>(.*?)</title>", browse(page))[1]))

    return run


def words(dom):
    return html.unescape(re.sub("<[^>]*>", "", dom))


@pytest.mark.parametrize("arguments", [("factorial", "--input", 400), ("fibonacci", "--input", 12)])
def test_a_page_takes_under_200_bytes_a_step(export, arguments):
    """The promise is 10,000 steps in 2 MB. On fewer steps, the viewer's own size weighs more."""
    steps = 10_000 if os.getenv("ISALDBG_TEST_EVERYTHING") else 2_000
    page = export(*arguments, "--to", steps)
    assert page.stat().st_size < 200 * steps
    assert not re.search(r"https?:|src=|url\(", page.read_text("utf-8"))


@pytest.mark.parametrize(
    ("options", "advice"),
    [([], "--from 0 --to 1000"), (["--from", "9", "--to", "3"], "comes before")],
)
def test_a_bad_range_is_refused_with_advice(tmp_path, capsys, options, advice):
    (tmp_path / "e.isal").write_text(ENDLESS)
    assert main(["export", str(tmp_path / "e.isal"), *options, "-o", str(tmp_path / "p")]) == 2
    assert advice in capsys.readouterr().err and not (tmp_path / "p").exists()


def test_the_page_groups_the_nodes_by_frame_as_the_screen_does(export, drive):
    script = """slide(104);
      const labels = (name) => all(name).map((one) => one.textContent).filter(Boolean);
      return [labels(".bracket"), labels(".part"), labels(".fold .spoken"), text("stack")];"""
    frames, parts, folds, stack = drive(export("factorial"), script)
    assert (frames, parts) == (["f1–f3", "f4", "f5", "f6", "main"], ["argument → result"])
    assert folds == ["6 nodes, of f1–f3"]
    assert "f5 fact(n=1) line 24 less=0" in stack and "main line 11 n=5" in stack


def test_a_link_opens_its_step(export, browse):
    dom = browse(export("call-lesson"), "#step=9")
    for shown in ("step 9 of 19", "Am will store 3 × 3 = 9 in p (#3)", "cube(3)", "no variables"):
        assert shown in words(dom)
    assert dom.count('class="node') == 3 and dom.count('class="marker') == 3


def test_the_keys_and_the_slider_on_a_phone(export, drive):
    script = """
      const seen = ["ArrowRight", "ArrowLeft", "ArrowLeft", 10, "PageDown", "End"].map((action) => {
        (action.length ? press : slide)(action);
        return byId("link").hash;
      });
      const output = text("next") + text("verdict");
      slide(9);
      const box = (element) => element.getBoundingClientRect();
      const shown = all("nav button").map(box).filter((one) => one.width);
      return {
        seen, output, overflow: document.documentElement.scrollWidth - innerWidth,
        noteEnd: box(byId("note")).bottom, controlsStart: box(all("nav")[0]).top,
        target: Math.min(...shown.flatMap((one) => [one.width, one.height])),
      };
    """
    page = drive(export("call-lesson", "--from", 2), script, width=360)
    assert page["seen"] == [f"#step={n}" for n in (3, 2, 2, 10, 12, 19)]
    assert page["output"] == "[27][27] ✓ the same"
    assert page["overflow"] <= 0 < page["noteEnd"] < page["controlsStart"] < 740
    assert page["target"] >= 44


def test_names_effects_macros_and_prediction(export, drive, tmp_path):
    (program := tmp_path / "half.isasm").write_text(HALF)
    script = """
      const effects = () => all(".effect").map((one) => one.textContent.trim()).filter(Boolean);
      const reply = (value) => {
        byId("reply").value = value;
        byId("check").click();
        return `${text("feedback")}; ${text("score")}`;
      };
      const seen = { lines: all("#source .text").map((one) => one.textContent) };
      press("ArrowRight");
      seen.macro = [text("link"), text("did")];
      press("E"), press("ArrowLeft");
      seen.token = text("link");
      slide(5);
      seen.nodes = all(".node .spoken").map((one) => one.textContent);
      seen.effects = effects();
      seen.spaces = getComputedStyle(all(".value")[0]).whiteSpace;
      press("a");
      seen.asked = [text("next"), ...effects()];
      seen.replies = [reply("3"), reply("two"), reply("")];
      slide(6);
      seen.replies.push(reply("N"));
      press("End");
      seen.end = [text("next"), text("verdict"), ...all("dd mark").map((one) => one.textContent)];
      return seen;
    """
    page = drive(export(program, "--input", 6), script)
    assert [line.split() for line in page["lines"]] == [x.split() for x in HALF.splitlines()]
    assert page["macro"][0] == "step 2 of 9" and page["macro"][1].startswith(
        "push 2 inserted `two`"
    )
    assert page["token"] == "step 1 of 9"
    assert page["nodes"] == [
        "n = 6, int, s here",
        "two = 2, int, t here",
        "half = 0, int, p here",
    ]
    assert page["spaces"] == "pre-wrap"  # or "a  b" would read as "a b"
    assert page["effects"][:2] == ["done: two = 2, half = 0", "to come: half = n ÷ two = 3"]
    assert page["asked"] == ["What will p (`half`) hold after Ad?", "done: two = 2, half = 0"]
    assert page["replies"] == [
        "✓ right: 3; score 1 of 1",
        "✗ not two, but `n`; score 1 of 2",
        "the answer: `two`; score 1 of 2",
        "✓ right: `n` (only a first try counts); score 1 of 2",
    ]
    assert page["end"] == ["[3]", "[4] ✗ it differs", "3", "4"]


def test_the_page_judges_replies_as_the_screen_does(export, drive):
    values = [0, 1, 5, -7, 2**70, 0.0, 2.5, 1 / 3, 1e308, True, False, "", "a b", "5", 'é"']
    questions = [Question("", brief(value), ("same",), value) for value in values]
    questions.append(Question("", "yes", ("y", "yes")))
    replies = [brief(value) for value in values] + [str(value) for value in values if value != ""]
    replies += ["Y", "Same", "5.0", "+5", "05", "5.", ".333", "0.33", "1e999", "'a b'", "“5”", "x"]
    replies += [str(2**70 + 1), "-0", "0x5", "2,5", "1.0"]
    markings = json.dumps([answer_key_of(question)._asdict() for question in questions])
    script = f"return {markings}.map((one) => {json.dumps(replies)}.filter((x) => isRight(one, x)))"
    assert drive(export("gcd"), script) == [list(filter(x.accepts, replies)) for x in questions]


def test_a_short_worksheet_and_its_key_print_on_a_page_each(export, browse, tmp_path):
    pdf = tmp_path / "sheet.pdf"
    browse(export("gcd", "--worksheet", "--to", 2), "", f"--print-to-pdf={pdf}")
    assert len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) == 2


def test_a_vast_source_is_cut_to_the_lines_near_those_that_run(export, tmp_path):
    (program := tmp_path / "long.isal").write_text("W ; once\n" * 50_000)
    text = export(program, "--from", 30_000, "--to", 30_010).read_text("utf-8")
    assert text.count("; once") == 11 + 2 * 60


def test_users_text_stays_text(export, browse, tmp_path):
    program, lesson = tmp_path / "a&b.isal", tmp_path / "lesson.json"
    program.write_text(f"Sx ; {HOSTILE}")
    commands = ["--ex", f"bookmark {HOSTILE}", "--ex", f"save {lesson}"]
    assert main([str(program), "--input", HOSTILE, "--batch", *commands]) == 0
    dom = browse(export(lesson))
    assert "<img" not in re.sub('aria-label="[^"]*"', "", dom)
    assert words(dom).count(HOSTILE) >= 3 and "a&b.isal" in words(dom)
