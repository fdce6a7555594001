"""Numbers, fields and the ε-table. Nothing here decides when a series has converged."""
