"""Programs x methods x register counts, side by side.

study     what is compared
cells     runs it, in parallel
table     the results, and their means
formats, plot     text, Markdown, CSV, JSON and SVG
"""
