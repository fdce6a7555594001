"""Where terms come from, how precise they are and what they cost."""
