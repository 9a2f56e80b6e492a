"""Carries breakpoints, bookmarks and the current step over to an edited program."""
