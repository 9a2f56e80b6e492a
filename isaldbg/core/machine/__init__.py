"""The machine: its state, running it forwards, and saying what a step did."""
