"""Long campaigns against the C front end: generated programs, and mutated ones."""
