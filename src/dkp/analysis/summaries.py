"""The five criteria that this field reports, and the ranks on them."""

from collections.abc import Mapping

import pandas as pd

from dkp.analysis.runs import Runs

CRITERIA = ("Best", "Average", "Worst", "Stdev", "Gap")


def criteria(runs: Runs) -> dict[str, pd.DataFrame]:
    """Return a table of instances by algorithms for each criterion. Stdev divides by n - 1."""
    return {
        "Best": runs.table("value", "max"),
        "Average": runs.table("value"),
        "Worst": runs.table("value", "min"),
        "Stdev": runs.table("value", "std"),
        "Gap": runs.table("gap"),
    }


def merits(summary: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return the criteria so that higher is better.

    Rounding noise must not split a tie. So Stdev is rounded, and Gap is judged by Average.
    """
    return {
        **summary,
        "Stdev": -summary["Stdev"].round(8),
        "Gap": summary["Average"].where(summary["Gap"].notna()),
    }


def ranks(merit: pd.DataFrame) -> pd.DataFrame:
    """Return each instance's ranks; 1 is best, and ties share their mean rank."""
    return merit.rank(axis=1, ascending=False)


def first_places(merit: pd.DataFrame) -> pd.DataFrame:
    """Return who is first on each instance; ties share the place."""
    return merit.eq(merit.max(axis=1), axis=0)
