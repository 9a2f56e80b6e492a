"""Reading and writing programs, inputs and lessons."""
