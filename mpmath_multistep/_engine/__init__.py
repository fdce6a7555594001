"""Summation with error control: when to stop, at what precision, and by which route.

Errors, tolerances and magnitudes are *sizes* throughout: binary logarithms, as floats.
"""
