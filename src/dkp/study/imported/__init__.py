"""Runs and figures that were made elsewhere."""
