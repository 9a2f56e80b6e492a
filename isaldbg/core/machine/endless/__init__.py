"""Proofs that a run never halts. `detector.EndlessDetector` is the one way to ask for them."""
