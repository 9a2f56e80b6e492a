"""The main screen: its state, its keys and its layout, and the worker that runs the debugger."""
