"""The binary salp swarm, as one loop whose parts can be replaced."""
