"""Power series beyond their disc of convergence: conformal maps, and Borel summation."""
