"""What the routes work on: a surveyed function, the members of a sequence, or a list."""
