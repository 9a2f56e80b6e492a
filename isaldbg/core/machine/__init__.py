"""The machine: its state, one step, and a run to the end."""
