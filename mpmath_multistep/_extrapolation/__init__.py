"""From a list of partial sums to a value and an error, for functions and for data alike."""
