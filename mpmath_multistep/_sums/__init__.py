"""The sums from which routes are built: a head, a tail by the ε-table, a run on nodes."""
