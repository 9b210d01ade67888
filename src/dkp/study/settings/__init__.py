"""The config while it is still a dictionary: reading, merging and checking it."""
