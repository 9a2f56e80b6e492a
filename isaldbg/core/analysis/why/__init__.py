"""How a value came to be: a tree that is found by replaying the search as it is opened."""
