"""Each kind of problem, reduced to series that the routes can sum."""
