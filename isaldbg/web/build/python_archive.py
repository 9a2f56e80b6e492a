"""Packs all the Python that the page runs into one archive.

It holds a zip of the standard library and our dependencies, and this package's files. Its format is
a line of JSON with each file's name and size, and then their bytes.
"""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from hashlib import sha256
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from isaldbg.core.errors import IsalError
from isaldbg.core.files.samples import all_samples
from isaldbg.core.files.writing import write_file
from isaldbg.web.build.node import WEB, NodeJs, Progress

Files = Mapping[str, bytes]  # by path

# What the screen imports: each distribution, and its module. They are copied from this machine.
LIBRARIES = {
    "textual": "textual",
    "rich": "rich",
    "rapidfuzz": "rapidfuzz",  # which does without its compiled parts
    "platformdirs": "platformdirs",
    "typing-extensions": "typing_extensions",
}
# Large parts of those and of the standard library, which nothing imports in a browser.
_UNUSED_LIBRARIES = re.compile(
    r"(textual/demo|_pyrepl|unittest|xmlrpc|wsgiref|multiprocessing|sqlite3|xml|dbm|http)/"
    r"|(pdb|bdb|doctest|pydoc|pickletools|imaplib|optparse|mailbox|ftplib|smtplib|_pydecimal)\.py"
    r"|encodings/(cp(?!1252|437|850)|mac_|iso|euc|koi|gb|shift|big5)"
    r"|textual/widgets/_(data_table|markdown|text_area)\.py"
)
_UNUSED_PARTS = re.compile(r"isaldbg/(cli|dap|export|grading|samples|web/(?!tab/|__init__))")


def python_archive(node: NodeJs, progress: Progress) -> bytes:
    """Make the archive, compiling whatever has changed since the last build."""
    libraries = _compiled(node, "libraries", dict(_library_files(node)), progress)
    with ZipFile(BytesIO(_compiled(node, "isaldbg", dict(_own_files()), progress))) as own:
        files = {name: own.read(name) for name in own.namelist()}
    files = {"libraries.zip": libraries, **files}
    index = json.dumps({name: len(data) for name, data in files.items()})
    return b"".join([index.encode(), b"\n", *files.values()])


def _library_files(node: NodeJs) -> Iterator[tuple[str, bytes]]:
    with ZipFile(node.packages / "pyodide/python_stdlib.zip") as standard:
        for name in standard.namelist():
            if not (name.endswith("/") or _UNUSED_LIBRARIES.match(name)):
                yield name, standard.read(name)
    for distribution, module in LIBRARIES.items():
        spec = find_spec(module)
        if not (spec and spec.origin):
            raise IsalError(f"the site needs {distribution}, which is not installed")
        origin = Path(spec.origin)
        top = origin.parent if origin.name == "__init__.py" else origin
        for path in sorted(top.rglob("*.py")) if top.is_dir() else [top]:
            if not _UNUSED_LIBRARIES.match(name := path.relative_to(top.parent).as_posix()):
                yield name, path.read_bytes()


def _own_files() -> Iterator[tuple[str, bytes]]:
    package = WEB.parent
    for path in sorted(package.rglob("*")):
        name = path.relative_to(package.parent).as_posix()
        if path.suffix in (".py", ".txt") and not _UNUSED_PARTS.match(name):
            yield name, path.read_bytes()
    for sample in all_samples():
        yield f"isaldbg/samples/{sample.name}", sample.path.read_bytes()


def _compiled(node: NodeJs, title: str, files: Files, progress: Progress) -> bytes:
    """Give a zip of some files, with their modules compiled. The latest of each title is cached."""
    script = WEB / "build/compile_zip.py"
    digest = sha256(script.read_bytes())
    for name, data in files.items():
        digest.update(f"{name} {len(data)} ".encode() + data)
    cached = node.folder / f"{title}-{digest.hexdigest()[:16]}.zip"
    with suppress(OSError):
        return cached.read_bytes()
    progress(f"compiling {title} for the browser")
    with TemporaryDirectory() as folder:
        with ZipFile(Path(folder, "sources.zip"), "w") as sources:
            for name, data in files.items():
                sources.writestr(name, data)
        node.run_python(script, Path(folder))
        compiled = Path(folder, "compiled.zip").read_bytes()
    with suppress(OSError, IsalError):  # a cache that cannot be written only costs time
        for old in node.folder.glob(f"{title}-*.zip"):
            old.unlink()
        write_file(cached, compiled)
    return compiled
