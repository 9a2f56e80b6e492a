"""Words for a step: the names of nodes, formulas and sentences."""
