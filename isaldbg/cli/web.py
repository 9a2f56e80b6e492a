"""`isaldbg web`: builds the debugger as a static site or as one page, or prints a link to one."""

import os
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from isaldbg.cli.console import ExitStatus, say
from isaldbg.cli.options import CommandLineParser, Options, subcommand_parser
from isaldbg.cli.output import Destination
from isaldbg.core.errors import IsalError
from isaldbg.core.files.documents import failure
from isaldbg.core.files.guard import ADVICE, HEAD_BYTES, check_destination, check_writable
from isaldbg.core.files.links import SessionSnapshot, link_to, snapshot_of
from isaldbg.core.files.writing import write_file
from isaldbg.core.session.session import Session
from isaldbg.core.session.stepping import PATIENT_SECONDS, lacks_input, open_on_a_case
from isaldbg.core.text.display import clip, visible
from isaldbg.web.build import site
from isaldbg.web.tab.kept_work import KeptWork, from_link


def parser() -> CommandLineParser:
    options = subcommand_parser(
        "web",
        "-o site",
        "factorial --input 3 -o factorial.html",
        "call-lesson --link https://example.org/isaldbg/",
    )
    options.add_input()
    options.add_output("the folder to build the site in; or a name in .html, for one file")
    about = "build nothing, but print a link that opens FILE on the site at URL"
    options.add_argument("--link", metavar="URL", help=about)
    options.fix_limits()  # the site has its own
    return options


def main(options: Options) -> ExitStatus:
    if (options.link is None) == (options.output is None):
        raise IsalError("give either -o site or -o F.html to build, or --link URL for a link")
    if not options.files and (options.link is not None or options.input or options.input_file):
        raise IsalError(f"{'--input' if options.link is None else '--link'} needs a FILE")
    if options.link is not None:
        _check_url(options.link)
        print(link_to(options.link, _first_snapshot(options.session())))
        return ExitStatus.DONE
    first = _first_work(options).as_json() if options.files else None
    name = options.output
    if name in ("", "-") or name.lower().endswith((".html", ".htm")):
        _write_page(Destination(name, "page", options), first)
    else:
        _write_folder(Path(name), first, options)
    return ExitStatus.DONE


def _check_url(url: str) -> None:
    try:
        parts = urlsplit(url)
        is_url = parts.scheme == "file" or (parts.scheme in ("http", "https") and parts.netloc)
    except ValueError:
        is_url = False
    if not is_url or not url.isprintable() or " " in url:
        raise IsalError(
            f"'{clip(url)}' is not the address of a site, such as https://example.org/isaldbg/"
        )


def _first_snapshot(session: Session) -> SessionSnapshot:
    """Take the start of the run on which the screen would open."""
    if lacks_input(session):
        open_on_a_case(session, PATIENT_SECONDS, is_patient=True)
    return replace(snapshot_of(session.debugger), step=0)


def _first_work(options: Options) -> KeptWork:
    """Give FILE with its input, under its own name and with its own bytes if it has a name."""
    session = options.session()
    work, opened = from_link(_first_snapshot(session)), session.opened
    assert opened is not None
    if opened.path and opened.document.raw is not None:
        return work._replace(name=opened.path.name, raw=opened.document.raw)
    return work


def _write_page(destination: Destination, first: str | None) -> None:
    page = site.single_file(site.build_parts(say), first)
    destination.write(page)
    if destination.path:
        name = visible(str(destination.path))
        say(f"wrote {name} ({len(page) / 1e6:.1f} MB); open it in a browser")


def _write_folder(folder: Path, first: str | None, options: Options) -> None:
    _check_folder(folder, options)
    files = site.folder_files(site.build_parts(say), first)
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise failure("write", folder, error) from None
    for name in site.FILES:
        write_file(folder / name, files[name])
    size = sum(map(len, files.values())) / 1e6
    say(f"wrote the site to {visible(str(folder))} ({size:.1f} MB); put it on any web server")


def _check_folder(folder: Path, options: Options) -> None:
    """Refuse, before any work, to replace files that are not those of an earlier build."""
    if not os.path.lexists(folder):
        check_destination(folder, "page", ())
        check_writable(folder)
        return
    if not folder.is_dir():
        raise IsalError(
            f"{visible(str(folder))} is a file; a site needs a folder, or a name in .html"
        )
    is_earlier_build = _is_our_page(folder / site.INDEX)
    for path in (folder / name for name in site.FILES):
        if os.path.lexists(path) and not (is_earlier_build or options.force):
            raise IsalError(
                f"{visible(str(path))} already exists, and is not part of a site of ours{ADVICE}"
            )
        check_destination(path, "page", (), force=True)
        check_writable(path)


def _is_our_page(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return site.MARK.encode() in file.read(HEAD_BYTES)
    except OSError:
        return False
