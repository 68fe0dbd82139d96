"""From tokens to pycparser's syntax tree, whose nodes carry our positions as their `coord`."""
