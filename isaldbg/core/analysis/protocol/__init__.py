"""Checks a run against the rules of the call protocol."""
