"""`isaldbg web`, as far as it goes with no Node. tests/web tries what it builds."""

import os
from pathlib import Path

import pytest

from isaldbg.core.files.links import read_link
from isaldbg.web.build import site

URL = "https://example.org/isaldbg/"
posix_only = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")


@pytest.fixture
def tools(tmp_path, monkeypatch):
    """Empties the PATH and the cache, and gives a function that puts a script on the PATH."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("ISALDBG_CACHE_DIR", str(tmp_path / "cache"))

    def add(name, script):
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin" / name).chmod(0o755)

    return add


@pytest.fixture
def _with_small_parts(monkeypatch):
    parts = site.Parts("", "", b"worker", b"wasm", b"python", "MIT")
    monkeypatch.setattr(site, "build_parts", lambda progress: parts)


def linked(result):
    assert result.status == 0 and result.out.startswith(f"{URL}#v1.")
    return read_link(result.out.partition("#")[2]).read_lesson()


def test_a_link_needs_no_node_and_takes_the_input_as_the_debugger_does(cli, tools):
    assert linked(cli("web", "reverse", "--input", "añb", "--link", URL)).inputs == ("añb",)
    assert len(linked(cli("web", "call-lesson", "--link", URL)).bookmarks) > 5
    two_cases = "; @test [1] -> [1]\n; @test [2] -> [3]\nW"
    assert linked(cli("web", "a.isal", "--link", URL, a=two_cases)).inputs == (2,)  # it fails


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give either -o"),
        (["gcd", "-o", "site", "--link", URL], "give either -o"),
        (["--link", URL], "--link needs a FILE"),
        (["-o", "site", "--input", "3"], "--input needs a FILE"),
        (["gcd", "--link", "example.org"], "is not the address of a site"),
        (["gcd", "--link", "javascript:alert(1)"], "is not the address of a site"),
        (["gcd", "--link", URL, "--max-nodes", "5"], "--max-nodes"),
        (["nothing.isal", "-o", "site"], "there is no file"),
        (["-o", "a.isal"], "a.isal is a file; a site needs a folder"),
        (["-o", "no/site"], "there is no folder no"),
        (["-o", "site"], "there is no node on the PATH. Install Node.js"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(cli, tools, arguments, message):
    result = cli("web", *arguments, a="W")
    assert result.status == 2 and message in result.err
    assert sorted(path.name for path in Path().iterdir()) == ["a.isal", "bin"]


@posix_only
def test_an_old_node_a_missing_npm_and_a_failed_install_are_told_apart(cli, tools):
    tools("node", "echo v16.3.0")
    assert "node is v16.3.0. Install Node.js" in cli("web", "-o", "site").err
    tools("node", "echo v22.0.0")
    assert "there is no npm on the PATH" in cli("web", "-o", "site").err
    tools("npm", "echo 'npm error network' >&2; exit 1")
    result = cli("web", "-o", "site")
    assert result.status == 2 and "npm install failed" in result.err and "network" in result.err
    assert not Path("site").exists() and not list(Path("cache").glob("*/*"))


@pytest.mark.usefixtures("_with_small_parts")
def test_a_folder_s_own_files_are_never_replaced_but_an_earlier_build_is(cli):
    Path("site").mkdir()
    Path("site/notes.txt").write_text("mine")
    assert cli("web", "-o", "site").status == cli("web", "gcd", "-o", "site").status == 0
    assert "gcd.isal" in Path("site/index.html").read_text("utf-8")
    Path("site/index.html").write_text("<!doctype html>my course")
    result = cli("web", "-o", "site")
    assert result.status == 2 and "add --force" in result.err
    assert Path("site/index.html").read_text() == "<!doctype html>my course"
    assert cli("web", "-o", "site", "--force").status == 0
    assert Path("site/notes.txt").read_text() == "mine"


@pytest.mark.usefixtures("_with_small_parts")
def test_one_page_does_not_replace_a_program_and_its_text_cannot_close_a_script(cli):
    Path("b.html").write_text("Np Np")
    assert "is a program, not a page" in cli("web", "-o", "b.html").err
    assert cli("web", "a.isal", "-o", "a.html", a="W ; </script><!--$script").status == 0
    assert Path("a.html").read_text("utf-8").count("</script>") == 2
