"""A compiler back end for learning and measuring register allocation."""
