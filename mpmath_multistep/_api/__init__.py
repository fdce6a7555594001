"""The public functions: they read their arguments, call the layers below and report."""
