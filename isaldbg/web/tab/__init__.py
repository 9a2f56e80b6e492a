"""What runs in the browser. Read `tab.py` first. All but `main.py` runs on any Python."""
