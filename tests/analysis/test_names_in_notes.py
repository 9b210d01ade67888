"""A note does not hide a name that it could as well give."""

from dkp.analysis.trials import tuning_notes
from dkp.errors import some_of
from tests.analysis.synthetic import plan
from tests.studies import TWO


def test_a_list_is_never_cut_short_by_one_or_two():
    assert some_of("abcd", 3) == "a, b, c, d"
    assert some_of("abcde", 3) == "a, b, c, d, e"
    assert some_of("abcdef", 3) == "a, b, c and 3 more"


def test_a_tuned_algorithms_note_names_those_that_are_not(here):
    algorithms = [{"algorithm": "firega", "tune": True}, "bpso8", "bssa1", "bssa2", "bssa3"]
    study = plan(algorithms=algorithms, instances=TWO).main
    assert tuning_notes(study) == {"firega": "tuned, unlike BPSO8, BSSA1, BSSA2, BSSA3"}
