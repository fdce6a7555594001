"""The ε-table after a conformal map of the cut plane."""
