"""Our dynamic spills beside those of LLVM's RISC-V back end, with the same code and registers."""
