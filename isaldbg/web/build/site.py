"""Puts the page, its scripts and Python together, as a folder's files or as one file."""

import gzip
from base64 import b64encode
from hashlib import sha256
from html import escape
from string import Template
from typing import NamedTuple

from isaldbg.core.text.html import embedded_json, script_hash
from isaldbg.web.build.licences import licences
from isaldbg.web.build.node import WEB, NodeJs, Progress
from isaldbg.web.build.python_archive import python_archive

INDEX = "index.html"
WASM, PYTHON, WORKER, LICENCES = "pyodide.wasm", "python.bin", "worker.js", "licences.txt"
FILES = (WASM, PYTHON, WORKER, LICENCES, INDEX)  # in the order in which to write them
MARK = '<meta name="generator" content="isaldbg web">'  # by which an earlier build is known


class Parts(NamedTuple):
    """What every site is made of, whatever it opens on."""

    script: str
    style: str
    worker: bytes
    wasm: bytes
    python: bytes  # compressed by gzip, under a name for which no server will undo that
    licences: str


def build_parts(progress: Progress) -> Parts:
    node = NodeJs(progress)
    return Parts(
        script=node.bundle(WEB / "page/page.js", "iife"),
        style=node.bundle(WEB / "page/page.css", "iife"),
        worker=node.bundle(WEB / "page/worker.js", "esm").encode(),
        wasm=(node.packages / "pyodide/pyodide.asm.wasm").read_bytes(),
        python=_compressed(python_archive(node, progress)),
        licences=licences(node),
    )


def _compressed(data: bytes) -> bytes:
    return gzip.compress(data, compresslevel=6, mtime=0)  # 9 is slow, and saves a hundredth


def folder_files(parts: Parts, first: str | None) -> dict[str, bytes]:
    """Make the files of a site. `first` is the kept work on which it opens, as JSON."""
    # Pyodide is left as it is, since a browser caches the compiled code of a plain .wasm file.
    assets = {WASM: parts.wasm, PYTHON: parts.python, WORKER: parts.worker}
    # The hashes keep a browser from mixing the cached files of two builds.
    wasm, python, worker = (
        f"{name}?{sha256(data).hexdigest()[:12]}" for name, data in assets.items()
    )
    page = _page(parts, first, {"wasm": wasm, "python": python, "worker": worker}, source="'self'")
    return {**assets, LICENCES: parts.licences.encode(), INDEX: page.encode()}


def single_file(parts: Parts, first: str | None) -> str:
    """Make one page that holds everything. From a disk, only a `data:` URL can be a worker."""
    urls = {
        "wasm": _data_url("application/gzip", _compressed(parts.wasm)),
        "python": _data_url("application/gzip", parts.python),
        "worker": _data_url("text/javascript", parts.worker),
    }
    return _page(parts, first, urls, source="data:")


def _data_url(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{b64encode(data).decode()}"


def _page(parts: Parts, first: str | None, urls: dict[str, str], source: str) -> str:
    """Fill in the page. `source` is the only place from which it may load anything."""
    settings = {"first": first, **urls, "pythonSize": len(parts.python)}
    return Template((WEB / "page" / INDEX).read_text("utf-8")).substitute(
        mark=MARK,
        source=source,
        settings=embedded_json(settings),
        script=parts.script,
        script_hash=script_hash(parts.script),
        style=parts.style,
        licences=escape(parts.licences),
    )
