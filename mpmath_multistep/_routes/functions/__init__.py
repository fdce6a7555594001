"""The routes for a function, which can be evaluated at any index and precision."""
