"""Puts the page, its scripts and Python together, as a folder's files or as one file."""

import gzip
from base64 import b64encode
from hashlib import sha256
from html import escape
from pathlib import PurePath
from string import Template
from typing import NamedTuple

from isaldbg.core.text.jsontext import dumps
from isaldbg.web.build.licences import licences
from isaldbg.web.build.node import WEB, Node, Progress
from isaldbg.web.build.python_archive import python_archive

INDEX = "index.html"
# In the order in which to write them. The first two are gzip, under names that no server unpacks.
FILES = ("pyodide.bin", "python.bin", "worker.js", "licences.txt", INDEX)
MARK = '<meta name="generator" content="isaldbg web">'  # by which an earlier build is known
_TYPES = {".js": "text/javascript", ".bin": "application/gzip"}


class Parts(NamedTuple):
    """What every site is made of, whatever it opens on."""

    script: str
    style: str
    assets: dict[str, bytes]  # what the page loads, by file name
    licences: str


def build_parts(progress: Progress) -> Parts:
    node = Node(progress)
    wasm = (node.packages / "pyodide/pyodide.asm.wasm").read_bytes()
    return Parts(
        script=node.bundle(WEB / "page/page.js", "iife"),
        style=node.bundle(WEB / "page/page.css", "iife"),
        assets={
            "pyodide.bin": _compressed(wasm),
            "python.bin": _compressed(python_archive(node, progress)),
            "worker.js": node.bundle(WEB / "page/worker.js", "esm").encode(),
        },
        licences=licences(node),
    )


def _compressed(data: bytes) -> bytes:
    return gzip.compress(data, compresslevel=6, mtime=0)  # 9 is slow, and saves a hundredth


def folder_files(parts: Parts, first: str | None) -> dict[str, bytes]:
    """Make the files of a site. `first` is the kept work on which it opens, as JSON."""
    # The hashes keep a browser from mixing the cached files of two builds.
    urls = {name: f"{name}?{sha256(data).hexdigest()[:12]}" for name, data in parts.assets.items()}
    page = _page(parts, first, urls, source="'self'")
    return {**parts.assets, "licences.txt": parts.licences.encode(), INDEX: page.encode()}


def single_file(parts: Parts, first: str | None) -> str:
    """Make one page that holds everything. From a disk, only a `data:` URL can be a worker."""
    urls = {
        name: f"data:{_TYPES[PurePath(name).suffix]};base64,{b64encode(data).decode()}"
        for name, data in parts.assets.items()
    }
    return _page(parts, first, urls, source="data:")


def _page(parts: Parts, first: str | None, urls: dict[str, str], source: str) -> str:
    """Fill in the page. `source` is the only place from which it may load anything."""
    size = sum(len(data) for name, data in parts.assets.items() if name.endswith(".bin"))
    settings = {"first": first, "urls": urls, "size": size}
    return Template((WEB / "page" / INDEX).read_text("utf-8")).substitute(
        mark=MARK,
        source=source,
        # With no "<" in it, no text of the user's can close the element that holds it.
        settings=dumps(settings, compact=True).replace("<", "\\u003c"),
        script=parts.script,
        script_hash=b64encode(sha256(parts.script.encode()).digest()).decode(),
        style=parts.style,
        licences=escape(parts.licences),
    )
