"""Marking a class: who handed in what, and how each program does on the cases."""
