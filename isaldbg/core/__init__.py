"""Everything that knows nothing of terminals; docs/architecture.md has the map."""
