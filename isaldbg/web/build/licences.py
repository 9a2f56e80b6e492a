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
# Pyodide's package has no licence's text, so these come from the SPDX list, by their identifiers.
# Under each stand the parts of Pyodide 314.0.8 that have it. For another version, look again at
# its built-in modules, the exports of its .wasm file, and CPython's Doc/license.rst.
_PYODIDE_PARTS = {
    "Python-2.0.1": ["CPython: copyright 2001 Python Software Foundation"],
    "CNRI-Python": ["SRE, CPython's regular expressions: copyright 1997-2002 Secret Labs AB"],
    "MIT": [
        "Emscripten: copyright 2010-2014 Emscripten authors",
        "Emscripten's paths, from Node.js: copyright Joyent, Inc. and other Node contributors",
        "musl: copyright 2005-2020 Rich Felker, et al.",
        "MiniLZ4: copyright 2012 Pierre Curto",
        "error-stack-parser, stackframe: copyright 2017 Eric Wendelin and other contributors",
        "libffi: copyright 1996-2008 Red Hat, Inc and others",
        "Expat: copyright 1998-2000 Thai Open Source Software Center Ltd and Clark Cooper",
        "HACL*: copyright 2016-2022 INRIA, CMU and Microsoft Corporation",
        "HACL*: copyright 2022-2023 HACL* Contributors",
        "mimalloc: copyright 2018-2021 Microsoft Corporation, Daan Leijen",
        "SipHash: copyright 2013 Marek Majkowski",
        "Parts of asyncio, from uvloop: copyright 2015-2021 MagicStack Inc.",
        "tomllib: copyright 2021 Taneli Hukkinen",
    ],
    "Apache-2.0": [
        "libc++, libc++abi, libunwind and compiler-rt, of the LLVM Project, with its exceptions",
        "The headers that HACL* uses: copyright INRIA and Microsoft Corporation",
        "profile, pstats: copyright Disney Enterprises, Inc.",
    ],
    "BSD-2-Clause": [
        "mpdecimal: copyright 2008-2016 Stefan Krah",
        "Global Unbounded Sequences: copyright 2019, 2020 Jeffrey Roberson",
    ],
    "BSD-3-Clause": [
        "Zstandard: copyright Meta Platforms, Inc. and affiliates",
        "Its bindings, from pyzstd: copyright 2020-present Ma Lin and contributors",
        "Mersenne Twister: copyright 1997-2002 Makoto Matsumoto and Takuji Nishimura",
        "cfuhash: copyright 2005 Don Owens",
    ],
    "HPND": [
        "logging: copyright 2001-2023 Vinay Sajip",
        "platform: copyright 1999-2000 Marc-Andre Lemburg",
        "trace: copyright 2001 Autonomous Zones Industries, Inc., 2000 Mojam Media, Inc.,",
        "  1999 Bioreason, Inc., 1995-1997 Automatrix, Inc.",
        "  and 1991-1995 Stichting Mathematisch Centrum",
    ],
    "dtoa": ["strtod and dtoa"],
    "Unicode-3.0": ["The Unicode Character Database"],
    "Zlib": ["zlib: copyright 1995-2024 Jean-loup Gailly and Mark Adler"],
    "bzip2-1.0.6": ["bzip2"],
    "blessing": ["SQLite"],
}
_ABOUT_PYODIDE = """\
It is unchanged. Its source: https://github.com/pyodide/pyodide
It includes hiwire, of the same project: https://github.com/pyodide/hiwire
It includes liblzma, of XZ Utils 5.2.2, which is in the public domain."""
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
    yield f"Pyodide {version('pyodide')}", f"{_ABOUT_PYODIDE}\n\n{standard('MPL-2.0')}"
    for identifier, parts in _PYODIDE_PARTS.items():
        yield f"In Pyodide, under {identifier}", "\n".join([*parts, "", standard(identifier)])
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
