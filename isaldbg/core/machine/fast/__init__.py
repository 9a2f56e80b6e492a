"""The optimiser: it runs the same steps as `machine.step`, many at a time."""
