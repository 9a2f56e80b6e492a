"""Proofs that a run never halts."""
