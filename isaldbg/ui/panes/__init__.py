"""The parts of the main screen. `base.py` says what a pane is, and how to add one."""
