"""`ROOT`, by which a user's own Snakefile finds ours."""

from dkp.common.resources import ROOT

__all__ = ["ROOT"]
