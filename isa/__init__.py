"""What a program and a machine are: opcodes, the IR, its text form, and machine files."""
