"""The Debug Adapter Protocol, as a thin client of the debugger."""
