"""Rational functions from power series, as lists of ascending coefficients over any field."""
