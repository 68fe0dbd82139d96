"""The engine that colours, spills and tries again, and the methods that plug into it."""
