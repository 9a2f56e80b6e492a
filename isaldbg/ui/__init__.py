"""The screen. It draws frozen views, and asks one worker thread for everything else."""
