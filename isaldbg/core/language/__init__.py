"""Values, instructions, programs and their text forms."""
