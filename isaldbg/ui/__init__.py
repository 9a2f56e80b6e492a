"""The screen. It draws frozen views, and asks one worker for everything else."""
