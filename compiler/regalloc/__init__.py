"""Register allocators. `allocate.py` is the way in."""
