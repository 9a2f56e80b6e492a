"""Every step of a run, rebuilt on demand from checkpoints and an undo log."""
