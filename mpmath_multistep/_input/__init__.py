"""Reading what users pass: numbers of every kind, containers, text and options."""
