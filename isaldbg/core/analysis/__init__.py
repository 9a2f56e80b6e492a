"""Questions about whole runs: protocol checks, call trees, tests and comparisons."""
