"""The preprocessor: from a file to the tokens that the parser reads, each with its position."""
