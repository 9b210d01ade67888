"""Every public name has help with an example, and the examples do what they show."""

import dataclasses
import doctest
import inspect
import pydoc
import re
from functools import cached_property

import pytest

import dkp
from dkp.study.records import Record, read_record

RUN_THE_WORKFLOW = ("compare", "load", "Study", "read_record")


def with_members(name, public):
    """Yield the names and docstrings of an object, and of the methods and properties it has."""
    yield name, public.__doc__
    if not inspect.isclass(public):
        return
    ours = [each for each in public.__mro__ if each.__module__.startswith("dkp.")]
    for member_name, member in (pair for each in ours for pair in vars(each).items()):
        is_code = inspect.isroutine(member) or isinstance(member, property | cached_property)
        is_field = member_name in getattr(public, "_fields", ())
        if is_code and not is_field and not member_name.startswith("_"):
            yield f"{name}.{member_name}", member.__doc__


PUBLIC = {name: getattr(dkp, name) for name in dkp.__all__}
PUBLIC |= {"BuiltIn": type(dkp.ALGORITHMS["exact"]), "Record": Record, "read_record": read_record}
DOCSTRINGS = dict(pair for name, public in PUBLIC.items() for pair in with_members(name, public))
SLOW = [name for name in DOCSTRINGS if name.partition(".")[0] in RUN_THE_WORKFLOW]


def examples_of(name):
    return doctest.DocTestParser().get_doctest(DOCSTRINGS[name] or "", {}, name, None, None)


def test_methods_and_properties_are_found():
    assert {"Instance.evaluate", "Instance.groups", "Instance.digest"} <= DOCSTRINGS.keys()


@pytest.mark.parametrize("name", DOCSTRINGS)
def test_a_public_name_has_an_example(name):
    assert examples_of(name).examples


def run_examples(name):
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(examples_of(name), out=report.append)
    assert not outcome.failed, "".join(report)


@pytest.mark.usefixtures("here")
@pytest.mark.parametrize("name", [name for name in DOCSTRINGS if name not in SLOW])
def test_an_example_does_what_it_shows(name):
    run_examples(name)


@pytest.fixture(scope="module")
def study_folder(tmp_path_factory):
    """One folder for all examples of the workflow, so that only the first has to make the study."""
    return tmp_path_factory.mktemp("study")


@pytest.mark.slow
@pytest.mark.parametrize("name", SLOW)
def test_an_example_of_the_workflow_does_what_it_shows(name, study_folder, monkeypatch):
    monkeypatch.chdir(study_folder)
    run_examples(name)


def help_text(subject):
    return pydoc.render_doc(subject, renderer=pydoc.plaintext)


def test_the_algorithms_are_a_dict_whose_help_names_them():
    assert isinstance(dkp.ALGORITHMS, dict)
    for name in dkp.ALGORITHMS:
        assert f" {name} " in help_text(dkp.ALGORITHMS)


@pytest.mark.parametrize("algorithm", dkp.ALGORITHMS)
def test_the_help_for_options_describes_each_one_once(algorithm):
    options = dkp.ALGORITHMS[algorithm].load().Options
    described = re.findall(r"^ \|      (\w+): \S", help_text(options), re.MULTILINE)
    assert described == [field.name for field in dataclasses.fields(options)]
