"""From pycparser's tree to the typed tree. Every mistake but a link error is found here.

C's declarations, expressions and statements contain one another, and so these modules call one
another. Where they do, they import the module and not its names.
"""
