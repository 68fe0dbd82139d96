"""Into and out of static single assignment form."""
