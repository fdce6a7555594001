"""The law by which a sequence grows."""
