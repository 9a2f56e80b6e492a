"""The parts of the main screen. Each draws the scene, and changes nothing."""
