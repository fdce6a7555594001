"""Looking ahead: what a sample of later terms says about a series before it is summed."""
