"""Numbers, arithmetics, and the records that all layers share."""
