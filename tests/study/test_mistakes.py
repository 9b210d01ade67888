"""Configs as new users write them."""

from pathlib import Path

import pytest

from dkp.pipeline.command_line import snakemake_arguments
from dkp.study.config import load_config
from dkp.study.plan import Plan
from dkp.study.settings.mistakes import check_for_misnamed_config
from dkp.study.settings.schema import known_keys
from tests.studies import DICE, Study

pytestmark = pytest.mark.usefixtures("here")


def refusal(text):
    Path("config.yaml").write_text(text)
    with pytest.raises(ValueError) as error:
        Plan(load_config())
    return str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("algorithms:\n- algorithm: bssa1\n  algorithm: bssa2", "line 3: algorithm is given again"),
        ("algorithms:\n- file: a.py\n  label: A\n  file: b.py", "put a dash before"),
        ("algorithms:\n- file: a.py\n  algorithm: bssa2", "put a dash before"),
        ("algorithms: [bssa1]\nseeds: 3\nalgorithms: [bssa2]", "the algorithms of line 1. Join"),
        ("algorithms: [{algorithm: firega, options: {keep: value, keep: ratio}}]", "keep is given"),
        ('{"seeds": 3,\t"seeds": 4}', "seeds is given more than once"),
        ("algorithms: [{file: a.py, options: {rate: 0,5}}]", "options: a comma ends a value"),
        ("budget: {evaluations: 10,000}", "budget: a comma ends a value"),
        ("budget:\nevaluations: 3000", "if it belongs under budget, indent it"),
        ("algorithms: [{label: Mine}]", "needs one of the keys algorithm, file, command, runs"),
    ],
)
def test_no_key_is_dropped(text, message):
    assert message in refusal(text)


def test_a_key_may_replace_one_that_was_merged_in():
    Path("config.yaml").write_text(
        "algorithms:\n- &a {algorithm: bssa1, label: A}\n- {<<: *a, label: B}"
    )
    assert [item.label for item in load_config().main.algorithms] == ["A", "B"]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("budget: 5000", "budget: {evaluations: 5000}"),
        ("budget: 5e3", "budget: {evaluations: 5000}"),
        ("budget: 0.5", "budget: {seconds: 0.5}"),
        ("budget: 2s", "budget: {seconds: 2}"),
        ("budget: 100n", "budget: {evaluations_per_group: 100}"),
        ("algorithms: [{file: a.py, options: {k:7}}]", "k: 7"),
        ("algorithms: [{file: a.py, options: {k=0.5}}]", "k: 0.5"),
        ("algorithms:\n- file: a.py\n  depends: [*.json, b]", 'depends: ["*.json", b]'),
        ("seeds: [1, 2, 3]", "seeds: 3"),
        ("instances: IDKP1, UDKP1", "instances: [IDKP1, UDKP1]"),
        ("instances: [data/mine.txt]", "instances: [{file: data/mine.txt}]"),
        ("algorithms: bssa2", "algorithms: [bssa2]"),
        ("algorithms:\n  file: mine.py", "algorithms: [{file: mine.py}]"),
        ("algorithms: [mine.py]", "algorithms: [{file: mine.py}]"),
        ("algorithms: [matlab.xlsx]", "algorithms: [{runs: matlab.xlsx}]"),
        ("algorithms: [./a]", "algorithms: [{command: [./a, '{instance}', '{seed}']}]"),
        ("algorithms: [{file: a.py, depends: a.txt}]", "depends: [a.txt]"),
        ("algorithms: [{file: a.py, grid: {rate: 0.1}}]", "rate: [0.1]"),
        ("algorithms:\n- command: ./a {instance}", "command: [./a, '{instance}']"),
        (
            "algorithms:\n- command: [./a, {instance}, {seconds}]",
            "command: [./a, '{instance}', '{seconds}']",
        ),
        (
            'algorithms:\n- command: [./a, "{instance}", --time={seconds}]',
            '- command: [./a, "{instance}", "--time={seconds}"]',
        ),
        ("algorithms: [{runs: o/{instance}.csv}]", 'algorithms: [{runs: "o/{instance}.csv"}]'),
    ],
)
def test_the_line_that_was_meant_is_shown(text, meant):
    assert refusal(text).endswith(f"Did you mean: {meant}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seeds: 100000000", "56,000,000,000 runs"),
        ("seeds: 300\nseeds_per_job: 1", "168,000 jobs.*Raise seeds_per_job"),
        (
            "seeds: 1\ninstances: [UDKP1]\nalgorithms: [{file: absent.py, grid: "
            f"{{a: {list(range(50))}, b: {list(range(50))}, c: {list(range(60))}}}}}]",
            "150,000 jobs.*points of a grid",
        ),
        ("algorithms: [{algorithm: ms1, tune: true}]\ntuning: {seeds: 1e6}", "tuning asks for"),
    ],
)
def test_a_study_beyond_the_limits_is_refused_before_it_is_expanded(text, message):
    Path("config.yaml").write_text(text)
    with pytest.raises(ValueError, match=message):
        Plan(load_config())


@pytest.mark.parametrize("name", ["config.yml", "Config.yaml", "config.yaml.txt", "config.json"])
def test_a_config_under_another_name_is_not_passed_over(name):
    Path(name).write_text('{"seeds": 3}' if name.endswith("json") else "title: A\nseeds: 3")
    with pytest.raises(ValueError, match=f"{name} is not read"):
        check_for_misnamed_config([], known_keys())
    check_for_misnamed_config([Path(name)], known_keys())
    Path("other.yaml").touch()
    with pytest.warns(UserWarning, match=f"{name} is not read"):
        check_for_misnamed_config([Path("other.yaml")], known_keys())


def test_another_programs_config_is_left_alone(recwarn):
    Path("config.yml").write_text("theme: dark")
    check_for_misnamed_config([], known_keys())
    assert not recwarn


@pytest.mark.parametrize(
    ("content", "is_warned_of"),
    [
        ("title: 灰狼算法".encode("gbk"), True),
        ("algorithms: [{algorithm: ms1, label: Łoś}]".encode("cp1250"), True),
        ("seeds: 3  # 灰狼算法".encode("gbk"), False),
        ("title: 灰狼算法".encode("utf-16"), False),
    ],
)
def test_text_in_a_code_page_is_not_garbled_in_silence(content, is_warned_of):
    Path("config.yaml").write_bytes(content)
    assert any("not in UTF-8" in text for text in load_config().warnings) == is_warned_of


@pytest.mark.parametrize(("written", "read"), [("030", 24), ("1:30", 90), ("007", None)])
def test_a_number_that_yaml_reads_in_another_base_is_warned_of(written, read):
    Path("config.yaml").write_text(f"seeds: {written}")
    said = [text.partition(".")[0] for text in load_config().warnings]
    assert said == ([f"YAML reads {written} as the number {read}"] if read else [])


@pytest.mark.parametrize(
    ("line", "gets_all_cores"),
    [
        ("--workflow-profile quick", True),
        ("fig1 --config seeds=2", True),
        ("-c2", False),
        ("--cores=2", False),
        ("-j 3", False),
        ("--profile profiles/slurm --workflow-profile quick", False),
        ("--executor slurm", False),
        ("--workflow-profile mine", False),
    ],
)
def test_all_cores_are_used_unless_something_else_may_say(line, gets_all_cores):
    assert ("--cores=all" in snakemake_arguments(line.split())) == gets_all_cores


@pytest.mark.parametrize(
    "settings",
    [
        {"budget": {"evaluations": 500}},
        {"budget": {"evaluations_per_group": 100}},
        {"budget": {"seconds": 0.001}},
        {"budget": {"seconds_per_group": 0.0001}},
        {"algorithms": [{"algorithm": "bssa1", "options": {"cpu_seconds": 0.001}}]},
    ],
)
def test_no_claim_is_judged_under_any_budget(settings):
    study = Study(**{"algorithms": ["bssa1"], "seeds": 1} | settings)
    assert "and no budget" in study.rows("claims", "list")[0]["ours"]


def test_an_entry_can_decline_the_studys_budget():
    Path("dice.py").write_text(DICE)
    entry = {"file": "dice.py", "options": {"evaluations": None}}
    study = Study(algorithms=[entry, "firega"], budget={"evaluations": 100})
    assert study.rows("totals")[0]["Note"] == "another budget: none, not 100 evaluations"
