"""Every step of a run, rebuilt on demand.

Read `undo_log` (one step back), `checkpoints` and `replay` (any other move), then `history`, which
joins them. `what_if` adds the user's edits to a run.
"""
