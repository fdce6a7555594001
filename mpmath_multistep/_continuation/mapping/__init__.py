"""The order-dependent mapping, for a function whose powers at infinity are known."""
