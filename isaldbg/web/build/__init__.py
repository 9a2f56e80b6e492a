"""Builds the site. Read `site.py` first. It runs on the teacher's machine, and needs Node."""
