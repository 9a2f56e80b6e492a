"""Time travel: history, breakpoints, edits and the debugger that joins them."""
