"""YAML that looks right, and is not."""

from pathlib import Path

import pytest

from dkp.errors import InputError
from dkp.study.settings.files import read_settings

pytestmark = pytest.mark.usefixtures("here")


def read(text):
    Path("config.yaml").write_text(text, encoding="utf-8")
    return read_settings(Path("config.yaml"))


@pytest.mark.parametrize(
    "line", ["algorithms: &a [*a]", "budget: &a {x: [1, {y: *a}]}", "budget: &a {<<: *a}"]
)
def test_a_value_that_holds_itself_is_refused(line):
    with pytest.raises(InputError, match=r"line 2: this value holds itself"):
        read(f"seeds: 3\n{line}\n")


def test_an_alias_may_be_used_twice():
    assert read("a: &x [1]\nb: [*x, *x]") == {"a": [1], "b": [[1], [1]]}


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", "\u3000"])
@pytest.mark.parametrize(
    "lines", ["seeds:_3\nb: 1", "seeds_: 3", "seeds: 3_", "b: [1,_2]", "b: {c:_1}", "b:_\n  - 1"]
)
def test_an_odd_space_is_named_with_its_place(lines, space):
    text = f"label: Fig_1 # a_b\n{lines}\n".replace("_", space)
    with pytest.raises(InputError, match=rf"line 2: column {lines.index('_') + 1} has .* SPACE"):
        read(text)


def test_an_odd_space_within_a_text_is_kept():
    assert read("a: x\u00a0y\nb: '\u00a0'  #\u00a0") == {"a": "x\u00a0y", "b": "\u00a0"}
