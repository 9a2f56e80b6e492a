"""Model-written exercises, only for measuring: nothing is tuned on them."""
