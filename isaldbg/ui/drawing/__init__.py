"""Cells, colours and letters: what the panes and dialogs draw with."""
