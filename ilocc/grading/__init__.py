"""Grading: runs a class's allocators over a suite, and scores what they print.

Nothing that a submission says of itself is believed. Its output is parsed, proved and simulated
here, against the suite's own program and machine.
"""
