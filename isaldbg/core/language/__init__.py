"""The instruction table, programs, and the parser and assembler that read them.

Read `instructions` and `program` first. Text then goes through `scanner` and `parser`, which
`assembler` extends with labels and macros.
"""
