import html
import json
import os
import re
import subprocess

import pytest

from isaldbg.cli.main import main
from tests.support import ENDLESS, first_on_path, need

HOSTILE = "</script><img src=x onerror=alert(1)><!--$data"

# The page may run no script but its own, so a copy without that rule is driven from inside.
DRIVER = """<script>
const seen = [];
const text = (id) => document.getElementById(id).textContent;
for (const action of %s) {
  if (typeof action === "number") {
    const slider = document.getElementById("slider");
    slider.value = action;
    slider.dispatchEvent(new Event("input"));
  } else dispatchEvent(new KeyboardEvent("keydown", { key: action }));
  seen.push([document.getElementById("link").hash, text("next")]);
}
document.title = JSON.stringify(seen);
</script>"""


@pytest.fixture
def export(tmp_path):
    def write(*arguments):
        assert main(["export", *map(str, arguments), "-o", str(tmp_path / "page.html")]) == 0
        return tmp_path / "page.html"

    return write


@pytest.fixture
def browse(tmp_path):
    chromium = first_on_path("chromium", "chromium-browser", "google-chrome")
    need(chromium, "the replay page was not tried in a browser: Chromium is not installed")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += [f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] if os.name == "posix" and os.geteuid() == 0 else []

    def dom(page, fragment=""):
        command = [chromium, *flags, "--dump-dom", page.as_uri() + fragment]
        done = subprocess.run(
            command, capture_output=True, encoding="utf-8", timeout=120, check=True
        )
        return re.sub(r"(?s)<script.*?</script>", "", done.stdout)

    return dom


def words(dom):
    return html.unescape(re.sub("<[^>]*>", "", dom))


@pytest.mark.parametrize("arguments", [("factorial", "--input", 400), ("fibonacci", "--input", 12)])
def test_ten_thousand_steps_fit_in_two_megabytes(export, arguments):
    page = export(*arguments, "--to", 10_000)
    assert page.stat().st_size < 2_000_000
    assert not re.search(r"https?:|src=|url\(", page.read_text("utf-8"))


@pytest.mark.parametrize(
    ("options", "advice"),
    [([], "--from 0 --to 1000"), (["--from", "9", "--to", "3"], "comes before")],
)
def test_a_bad_range_is_refused_with_advice(tmp_path, capsys, options, advice):
    (tmp_path / "e.isal").write_text(ENDLESS)
    assert main(["export", str(tmp_path / "e.isal"), *options, "-o", str(tmp_path / "p")]) == 2
    assert advice in capsys.readouterr().err and not (tmp_path / "p").exists()


def test_a_link_opens_its_step(export, browse):
    dom = browse(export("call-lesson"), "#step=9")
    for shown in ("step 9 of 19", "Am will store 3 × 3 = 9 in p (#3)", "cube(3)", "no variables"):
        assert shown in words(dom)
    assert dom.count('class="node') == 3 and dom.count('class="marker') == 3


def test_the_keys_and_the_slider(export, browse):
    page = export("call-lesson", "--from", 2)
    actions = ["ArrowRight", "ArrowLeft", "ArrowLeft", 10, "PageDown", "End"]
    text = re.sub("<meta http-equiv.*", "", page.read_text("utf-8"))
    page.write_text(text + DRIVER % json.dumps(actions), "utf-8")
    seen = json.loads(html.unescape(re.search("<title>(.*?)</title>", browse(page))[1]))
    assert [link for link, _ in seen] == [f"#step={n}" for n in (3, 2, 2, 10, 12, 19)]
    assert seen[-1][1] == "[27]"


def test_users_text_stays_text(export, browse, tmp_path):
    program, lesson = tmp_path / "a&b.isal", tmp_path / "lesson.json"
    program.write_text(f"Sx ; {HOSTILE}")
    commands = ["--ex", f"bookmark {HOSTILE}", "--ex", f"save {lesson}"]
    assert main([str(program), "--input", HOSTILE, "--batch", *commands]) == 0
    dom = browse(export(lesson))
    assert "<img" not in re.sub('aria-label="[^"]*"', "", dom)
    assert words(dom).count(HOSTILE) >= 3 and "a&b.isal" in words(dom)
