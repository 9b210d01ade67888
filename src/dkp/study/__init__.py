"""From a config to a plan: its instances, algorithms and records."""
