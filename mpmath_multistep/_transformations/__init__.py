"""Transformations as pure numerics. Nothing here decides whether a result is good enough."""
