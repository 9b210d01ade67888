import copy
import hashlib
import pickle
import subprocess
import sys

import numpy as np
import pytest

import dkp
from dkp.instances import recipe
from dkp.instances.benchmark import by_digest, catalogue

ONE = [[1, 2, 3]]


def test_all_forty_have_their_digest_and_optimum():
    assert len(catalogue()) == 40
    for name, entry in catalogue().items():
        instance = dkp.benchmark(name)
        lists = (",".join(map(str, table.ravel())) for table in (instance.values, instance.costs))
        text = ";".join([str(instance.capacity), *lists])
        assert hashlib.sha256(text.encode()).hexdigest() == entry.sha256
        result = dkp.solve(instance)
        assert (result.value, result.optimal) == (entry.optimum, True)


def test_a_wrong_seed_is_noticed(monkeypatch):
    monkeypatch.setitem(catalogue(), "UDKP1", catalogue()["UDKP1"]._replace(seed=1))
    with pytest.raises(ValueError, match="digest"):
        dkp.benchmark("UDKP1")


@pytest.mark.parametrize("family", ["uncorrelated", "weak", "strong", "inverse"])
def test_generated_instances_keep_the_discount_rules(family):
    instance = dkp.generate(family, groups=20_000, seed=3, capacity_ratio=0.6)
    assert len(instance.irregular_groups()) == 0
    assert instance.capacity == pytest.approx(0.6 * instance.costs[:, 2].sum(), abs=1)
    assert instance == dkp.generate(family, 20_000, 3, 0.6) != dkp.generate(family, 20_000, 4, 0.6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 2, 3], ONE, 1), "shape"),
        (([[1, 2, 3], [1]], ONE, 1), "differ in length"),
        ((ONE * 2, ONE, 1), "differ in shape"),
        ((np.zeros((0, 3)), np.zeros((0, 3)), 1), "at least 1"),
        (([[1, 2.5, 3]], ONE, 1), r"values\[0, 1\] is 2.5"),
        (([[1, np.nan, 3]], ONE, 1), "not a whole number"),
        ((ONE, [[1, -2, 3]], 1), "negative"),
        (([["1", "2", "3"]], ONE, 1), "whole numbers"),
        (([[1, 2, 2**61]] * 2, ONE * 2, 1), "overflow"),
        (([[1, 2, 2**70]], ONE, 1), "at most"),
        ((ONE, ONE, -1), "capacity must be at least 0"),
        ((ONE, ONE, 1.5), "capacity must be a whole"),
    ],
)
def test_bad_instances_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        dkp.Instance(*arguments)


def test_near_names_are_offered():
    with pytest.raises(ValueError, match="did you mean UDKP1"):
        dkp.benchmark("UDPK1")
    with pytest.raises(ValueError, match="did you mean weak"):
        dkp.generate("week", 10)


def test_an_instance_keeps_its_own_copy():
    values = np.array(ONE)
    instance = dkp.Instance(values, ONE, 1)
    values[0, 0] = 9
    assert instance.values.tolist() == ONE
    assert not instance.values.flags.writeable


@pytest.mark.parametrize("largest", [100, 10**7])
def test_shop_prices(largest):
    percent, rebate = (dkp.generate(f, 5000, largest=largest) for f in ("percent", "rebate"))
    for instance in (percent, rebate):
        assert len(instance.irregular_groups()) == 0
        assert (instance.values[:, :2] == instance.costs[:, :2]).all()
        assert 0.99 * largest <= instance.costs[:, :2].max() <= largest
    assert set(rebate.values[:, 2] - rebate.costs[:, 2]) == {largest // 100}
    assert np.median(percent.costs[:, 2] / percent.values[:, 2]) == pytest.approx(0.9, abs=0.01)


def test_the_shop_set_has_its_digests_and_optima():
    for name, entry in catalogue("shop").items():
        result = dkp.solve(dkp.benchmark(name))
        assert (result.value, result.optimal) == (entry.optimum, True)
    assert (len(catalogue("shop")), len(catalogue("large")), len(by_digest())) == (8, 40, 88)


@pytest.mark.parametrize("family", recipe.RECIPES)
def test_a_recipe_draws_the_same_when_it_is_compiled(family, monkeypatch):
    plain = dkp.generate(family, 500, 2**31 - 1)
    monkeypatch.setattr(recipe, "_PLAIN_GROUPS", 0)
    assert dkp.generate(family, 500, 2**31 - 1) == plain


def test_an_instance_is_pickled_without_the_solvers():
    code = """
import pickle, sys
from dkp.instances.benchmark import benchmark
assert pickle.loads(pickle.dumps(benchmark("UDKP1"))) == benchmark("UDKP1")
print([name for name in sys.modules if name.startswith(("dkp.solvers", "numba"))])
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_a_copy_has_the_same_numbers_and_name():
    instance = dkp.generate("weak", 7, name="mine")
    for other in (
        copy.copy(instance),
        copy.deepcopy(instance),
        pickle.loads(pickle.dumps(instance)),
    ):
        assert (other, other.name) == (instance, "mine")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (None, "not None"),
        (np.int64(85), "not the number 85"),
        ((choice for choice in (1, 2)), "not a generator"),
        ([1, 4], r"not 4 \(at position 1, counting"),
        ([[1, 2], [np.nan, 0]], r"not nan \(at position 0 of row 1,"),
        ([0, 0, 0.5, 0, 0, 0], "0 or 1, not 0.5"),
        ([1, "2"], "a number, not '2'"),
        ([1, None], "a number, not None"),
        ([True, False], "not True or False"),
        ([[1, 2], [1]], "differ in length"),
    ],
)
def test_what_is_wrong_with_choices_is_named(given, message):
    with pytest.raises(ValueError, match=message):
        dkp.generate("weak", groups=2).check_choices(given)


@pytest.mark.parametrize("row", [[False, False, True, True, False, False], [3, 1], [3.0, 1]])
def test_an_array_of_objects_is_read(row):
    instance = dkp.generate("weak", groups=2)
    assert instance.check_choices(np.array([row], object)).tolist() == [[3, 1]]
