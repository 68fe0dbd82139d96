"""Facts about a function: its flow graph, dominators, loops, frequencies and liveness."""
