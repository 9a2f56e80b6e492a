"""Questions about whole runs: findings, hints, `why`, lines' effects and the call tree."""
