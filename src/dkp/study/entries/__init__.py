"""The kinds of algorithm that a config can list: one class for each."""
