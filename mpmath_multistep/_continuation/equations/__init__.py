"""Differential equations that fit the coefficients: their solutions and their singular points."""
