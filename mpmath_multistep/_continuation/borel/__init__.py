"""Borel summation: the transform, the path of integration and the quadrature."""
