"""The routes for a list, whose length and precision are given."""
