"""From a run of estimates to an error, for functions and lists alike."""
