"""Gets the pinned JavaScript packages through npm, keeps them in a cache, and runs Node."""

import os
import re
import shutil
import subprocess
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from tempfile import mkdtemp

from isaldbg.core.errors import IsalError
from isaldbg.core.files.documents import failure
from isaldbg.core.text.display import visible

WEB = Path(__file__).resolve().parents[1]
OLDEST_NODE = 20  # the oldest that was tried
SHOWN_LINES = 8  # of a failed tool's output

_ADVICE = f"Install Node.js {OLDEST_NODE} or later, with npm; only building the site needs it"

Progress = Callable[[str], None]  # is told of each stage that takes a while


def cache_folder() -> Path:
    """Give the folder for what was fetched or compiled. Deleting it is always safe."""
    from platformdirs import user_cache_path

    chosen = os.getenv("ISALDBG_CACHE_DIR")
    return Path(chosen).absolute() if chosen else user_cache_path("isaldbg", appauthor=False)


class NodeJs:
    """Node, with the packages of `package.json` installed."""

    def __init__(self, progress: Progress) -> None:
        self._node = _find_node()
        manifest = (WEB / "package.json").read_bytes()
        self.folder = cache_folder() / f"web-{sha256(manifest).hexdigest()[:12]}"
        self.packages = self.folder / "node_modules"
        if not self.packages.is_dir():
            progress(f"getting Pyodide and xterm.js through npm, into {visible(str(self.folder))}")
            try:
                self._install(manifest)
            except OSError as error:
                raise failure("write", self.folder, error) from None

    def bundle(self, script: Path, module_format: str) -> str:
        """Join a script and all that it imports into one text."""
        options = ["--bundle", "--minify", f"--format={module_format}", "--target=es2022"]
        options += ["--external:node:*", "--external:ws"]  # Pyodide uses these only under Node
        esbuild = self.packages / "esbuild/bin/esbuild"
        return self._run("esbuild", [self._node, esbuild, script, *options, "--log-level=error"])

    def run_python(self, script: Path, folder: Path) -> str:
        """Run a script under Pyodide, in a folder of this machine, and give what it prints."""
        runner = WEB / "build/run-python.js"
        return self._run("Pyodide", [self._node, runner, self.packages, script, folder])

    def _install(self, manifest: bytes) -> None:
        """Install into a draft folder, so that a cut or a second build leaves nothing half made."""
        npm = shutil.which("npm")
        if not npm:
            raise IsalError(f"there is no npm on the PATH. {_ADVICE}")
        self.folder.mkdir(parents=True, exist_ok=True)
        draft = Path(mkdtemp(prefix="draft-", dir=self.folder))
        try:
            (draft / "package.json").write_bytes(manifest)
            options = ["--ignore-scripts", "--no-audit", "--no-fund", "--no-package-lock"]
            self._run("npm install", [npm, "install", "--include=optional", *options], draft)
            if not self.packages.is_dir():
                (draft / "node_modules").rename(self.packages)
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def _run(self, what: str, command: list[str | Path], folder: Path | None = None) -> str:
        done = subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, "NODE_PATH": str(self.packages)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
        if done.returncode:
            # A crash of Node's quotes a line of minified code, which says nothing.
            lines = [visible(line[:200]) for line in done.stderr.splitlines() if line.strip()]
            advice = f"if {visible(str(self.folder))} is damaged, delete it"
            if folder:
                advice = "it needs to reach npm's registry, once"
            raise IsalError("\n  ".join([f"{what} failed; {advice}:", *lines[:SHOWN_LINES]]))
        return done.stdout


def _find_node() -> str:
    """Find Node on the PATH; IsalError if there is none, or it is too old."""
    node = shutil.which("node")
    if not node:
        raise IsalError(f"there is no node on the PATH. {_ADVICE}")
    said = subprocess.run([node, "--version"], capture_output=True, text=True, check=False).stdout
    version = re.match(r"v([0-9]+)\S*", said)
    if not version or int(version[1]) < OLDEST_NODE:
        found = f"is {version[0]}" if version else "does not give its version"
        raise IsalError(f"{visible(node)} {found}. {_ADVICE}")
    return node
