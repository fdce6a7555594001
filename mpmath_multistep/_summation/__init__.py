"""A function's series: where it is regular, its partial sums, and the routes to its value."""
