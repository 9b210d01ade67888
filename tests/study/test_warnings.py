"""A warning from planning reaches the tables, the page and Python."""

import json
import warnings
from pathlib import Path

import pytest

import dkp
from dkp.publish.products import RUNS
from tests.studies import Study

pytestmark = pytest.mark.usefixtures("here")
WITH_A_BLANK = "instance,run1,run2,run3\nUDKP1,85300,,85100\n"
BLANK = "without a value"


def test_it_is_in_the_notes_and_in_the_stored_study():
    Path("theirs.csv").write_text(WITH_A_BLANK)
    study = Study(seeds=2, instances=["UDKP1"], algorithms=[{"runs": "theirs.csv"}, "greedy"])
    assert BLANK in study.text("summary")
    Path("results/study.json").write_text(study.make(*RUNS)[1])
    Path("theirs.csv").unlink()
    with pytest.warns(UserWarning) as caught:
        loaded = dkp.load()
    assert [str(each.message) for each in caught] == loaded.warnings
    assert {each.filename for each in caught} == {__file__}
    assert any(BLANK in text for text in loaded.warnings)
    assert any(BLANK in note for note in loaded.table("ranking").attrs["notes"])


@pytest.mark.slow
def test_compare_raises_each_once_and_the_page_shows_them(capsys):
    Path("theirs.csv").write_text(WITH_A_BLANK)
    Path("config.yaml").write_bytes("title: 灰狼".encode("gbk"))
    Path("loud.py").write_text(
        "def search(instance, rng):\n"
        f"    print({json.dumps('warning: Ready')})\n"
        "    return [0] * instance.groups"
    )
    algorithms = [{"runs": "theirs.csv"}, {"file": "loud.py"}]
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        dkp.compare(seeds=2, instances=["UDKP1"], algorithms=algorithms, style={"dpi": 30})
    texts = [str(each.message) for each in caught]
    top_of_page = Path("results/compare.html").read_text().partition("<nav>")[0]
    for words in (BLANK, "not in UTF-8"):
        assert sum(words in text for text in texts) == 1
        assert words in top_of_page
    assert capsys.readouterr().out.count("warning: Ready") == 3  # printed by two runs and a replay
