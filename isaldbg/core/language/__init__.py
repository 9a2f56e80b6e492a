"""The instruction table, programs, and the parser and assembler that read them."""
