"""Model-written exercises, for tuning hints and `fix`."""
