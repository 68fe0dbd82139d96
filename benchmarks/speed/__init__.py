"""The rows of the speed table that `python -m benchmarks` prints."""
