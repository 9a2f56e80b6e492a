"""The replay page: recorded steps, and a viewer for them, in one HTML file."""
