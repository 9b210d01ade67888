"""`dkp.solve`, `dkp.compare` and `dkp.load`."""
