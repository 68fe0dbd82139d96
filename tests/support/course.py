"""A tiny lab, and submissions to it that are shell scripts."""

PROGRAM = """//SIM INPUT: -i 0 20 22
loadI 0 => ra
load ra => rx
loadI 4 => rb
load rb => ry
add rx, ry => rsum
store rsum => ra
nop
output 0
"""

# The add waits until cycle 7, and the output for the store until 11.
RIGHT = """loadI 0 => r0
load r0 => r1
loadI 4 => r2
load r2 => r2
add r1, r2 => r1
store r1 => r0
output 0
"""
CYCLES = 11

SUITE = """format: 1
title: Lab é
target: comp412
k: [3, 4]
programs: [sum.i]
submission:
  command: ./alloc {k} {file}
  plugin: mine.py:allocate
baseline: {submission: staff}
limits: {seconds: 2.5, memory_mb: 200, output_mb: 0.1}
scoring: {correct: 6, quality: 4, full_at: 1, zero_at: 2, unproved: 0.5}
"""


def printing(code):
    return f"cat <<'END'\n{code}END\n"


def padded(extra_cycles):
    return printing("nop\n" * extra_cycles + RIGHT)


def script(folder, body):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "alloc").write_text(f"#!/bin/sh\n{body}")
    (folder / "alloc").chmod(0o755)
