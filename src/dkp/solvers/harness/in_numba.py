"""A pickled instance names this function."""

from dkp.instances.instance import Instance


def _unpickled_instance() -> Instance:
    return Instance.__new__(Instance)
