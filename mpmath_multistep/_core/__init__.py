"""Numbers, arithmetics and fields, and reading the numbers that users pass."""
