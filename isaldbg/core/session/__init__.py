"""What the clients share: one open file, its commands, and frozen views of it."""
