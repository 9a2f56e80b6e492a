"""Collects the licences of all that a site holds."""

import json
import re
from collections.abc import Iterator
from importlib import metadata

from isaldbg import __version__
from isaldbg.core.errors import IsalError
from isaldbg.web.build.node import WEB, NodeJs
from isaldbg.web.build.python_archive import LIBRARIES

_SCRIPTS = ("@xterm/xterm", "@xterm/addon-fit", "@xterm/addon-unicode11")
# Pyodide's package has no licence's text, so these come from the SPDX list: what it is built of,
# and the identifier of each part's licence.
_PYODIDE_PARTS = {
    "CPython, copyright the Python Software Foundation": "Python-2.0.1",
    "Emscripten, musl, libffi, Expat, HACL* and mimalloc, copyright their authors": "MIT",
    "MiniLZ4, error-stack-parser and stackframe, copyright their authors": "MIT",
    "hiwire, of the Pyodide project": "MPL-2.0",
    "libc++, libc++abi and compiler-rt, of the LLVM Project": "Apache-2.0",
    "zlib": "Zlib",
    "bzip2": "bzip2-1.0.6",
    "XZ Utils": "0BSD",
    "mpdecimal, copyright Stefan Krah": "BSD-2-Clause",
    "Zstandard, copyright Meta Platforms, Inc. and affiliates": "BSD-3-Clause",
    "SQLite": "blessing",
}
_LICENCE_FILE = re.compile(r"\.dist-info/.*(LICEN[CS]E|COPYING)")


def licences(node: NodeJs) -> str:
    """Write each part's name, and its licence under it."""
    return "\n\n".join(
        f"{title}\n{'=' * len(title)}\n\n{text.strip()}\n" for title, text in _parts(node)
    )


def _parts(node: NodeJs) -> Iterator[tuple[str, str]]:
    def version(package: str) -> str:
        return str(json.loads((node.packages / package / "package.json").read_bytes())["version"])

    def standard(identifier: str) -> str:
        path = node.packages / f"spdx-license-list/licenses/{identifier}.json"
        return str(json.loads(path.read_bytes())["licenseText"])

    in_checkout = WEB.parents[1] / "LICENSE"
    is_checkout = (WEB.parents[1] / "pyproject.toml").exists() and in_checkout.exists()
    yield (
        f"isaldbg {__version__}",
        in_checkout.read_text("utf-8") if is_checkout else _of("isaldbg"),
    )
    source = "It is unchanged. Its source: https://github.com/pyodide/pyodide"
    yield f"Pyodide {version('pyodide')}", f"{source}\n\n{standard('MPL-2.0')}"
    for part, identifier in _PYODIDE_PARTS.items():
        yield f"In Pyodide: {part}", standard(identifier)
    for package in _SCRIPTS:
        yield (
            f"{package} {version(package)}",
            (node.packages / package / "LICENSE").read_text("utf-8"),
        )
    for name in LIBRARIES:
        yield f"{name} {metadata.version(name)}", _of(name)


def _of(distribution: str) -> str:
    """Read the licence files of an installed Python distribution."""
    files = [path for path in metadata.files(distribution) or () if _LICENCE_FILE.search(str(path))]
    if not files:
        raise IsalError(
            f"{distribution} was installed without its licence, which the site must hold; "
            "install isaldbg with pip, in a virtual environment"
        )
    return "\n\n".join(path.read_text("utf-8") for path in files)
