"""Each option's mean effect, in the table and beside the heat map."""

import pytest

from dkp.comparison.grid import heat_maps, option_effects
from tests.analysis.synthetic import OPTIMUM, made_up, plan
from tests.comparison.made_up import rows_of


def study(*grids):
    """The gap is a tenth of the population, plus the number of leaders."""
    entries = [{"algorithm": "bssa1", "grid": grid} for grid in grids]
    planned = plan(algorithms=entries, instances=["IDKP1", "UDKP1"], seeds=1)
    options = {entry.key: entry.grid.options for entry in planned.main.algorithms}

    def values(key, _):
        return [OPTIMUM - 100 * options[key]["population"] - 1000 * options[key]["leaders"]]

    return planned, made_up(planned.main, values)


def test_each_value_has_its_mean_effect_and_the_axes_name_their_options():
    made = study({"population": [30, 10], "leaders": [1, 2, 6]})
    rows = rows_of(option_effects(*made))
    assert [row["Value"] for row in rows] == [30, 10, 1, 2, 6]
    assert [row["Gap"] for row in rows] == pytest.approx([6, 4, 3, 4, 8])
    assert [row["Effect"] for row in rows] == pytest.approx([1, -1, -2, -1, 3])
    (panel,) = heat_maps(*made).axes
    assert (panel.get_ylabel(), panel.get_xlabel()) == ("population", "leaders")
    texts = {text.get_position(): text.get_text() for text in panel.texts}
    assert [texts[3.5, row + 0.5] for row in range(2)] == ["+1.0", "-1.0"]
    assert [texts[column + 0.5, 2.5] for column in range(3)] == ["-2.0", "-1.0", "+3.0"]


def test_a_grid_that_lacks_combinations_has_no_effects():
    made = study({"population": [10], "leaders": [1, 2]}, {"population": [30], "leaders": [6]})
    table = option_effects(*made)
    assert {row["Effect"] for row in rows_of(table)} == {""}
    assert "lacks some combinations" in table.notes[0]
    assert len(heat_maps(*made).axes[0].texts) == 3


def test_a_crowded_map_keeps_the_reference_and_the_best():
    figure = heat_maps(*study({"population": [*range(90, 9, -1)], "leaders": [1, 2]}))
    rows = [label.get_text() for label in figure.axes[0].get_yticklabels()]
    assert (rows[0], rows[-2:]) == ("90", ["10", "Effect"])
    assert "89" not in rows and "rank best" in figure.left_out
