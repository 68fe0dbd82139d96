"""From ILOC to LLVM IR: each operation for the JIT, and whole programs for `--emit llvm`."""
