"""Explains how a value came to be, as a tree that is found by replaying as it is opened."""
