"""Tuning entries with equal effort, on instances and seeds that the study does not use."""
