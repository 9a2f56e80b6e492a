"""The dialogs. Each fills the terminal, and is built on `ListDialog`."""
