"""The adapter for SymPy objects. It is imported only once such an object has arrived."""
