"""The debugger: moves in both directions, and breakpoints."""
