"""The user's function or data: calling it, its precision and cost, and the series made from it."""
