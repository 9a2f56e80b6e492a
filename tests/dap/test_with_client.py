"""Runs client.test.js, which drives the adapter from Node.js as an editor would."""

import subprocess
import sys
from pathlib import Path

from tests.support import ENVIRONMENT, first_on_path, need

HERE = Path(__file__).parent


def test_with_a_client_that_we_did_not_write():
    skipped = "the adapter was not tried with Microsoft's client"
    node = need(first_on_path("node"), f"{skipped}: Node is not installed")
    need((HERE / "node_modules").is_dir(), f"{skipped}: run `npm install --prefix tests/dap`")
    done = subprocess.run(
        [node, HERE / "client.test.js"],
        env={**ENVIRONMENT, "PYTHON": sys.executable},
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    assert done.returncode == 0 and "pass 8" in done.stdout, done.stdout + done.stderr
