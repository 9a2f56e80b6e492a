"""A debug adapter, which lets an editor drive the debugger by the Debug Adapter Protocol.

`server` reads the messages that `wire` decodes, and `adapter` answers each. It leaves moves to
`motion`, the stack and variables to `inspection`, and breakpoints to `breakpoints`.
"""
