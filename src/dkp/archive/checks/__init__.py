"""The checks that `dkp verify` makes of an archive."""
