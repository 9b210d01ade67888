"""The workflow as a module of another."""

import subprocess
import sys

from dkp.common.resources import ROOT
from tests.workflow.folder import Folder

IMPORTER = """
configfile: "config.yaml"

module theirs:
    snakefile: SNAKEFILE
    config: config["knapsack"] | {"samples": [1]}

use rule * from theirs as dkp_*

onstart: theirs.onstart()
onsuccess: theirs.onsuccess()

rule count:
    default_target: True
    input: "out/runs.csv"
    output: "count.txt"
    params: word=config["word"]
    shell: "echo {params.word} $(wc -l < {input}) > {output}"
"""


def test_it_takes_the_modules_config_and_leaves_the_importers_rules_alone(tmp_path):
    text = IMPORTER.replace("SNAKEFILE", repr(str(ROOT / "Snakefile")))
    (tmp_path / "Snakefile").write_text(text)
    study = {"results": "out", "seeds": 2, "instances": ["UDKP1"], "algorithms": ["firega"]}
    folder = Folder(tmp_path, word="first", knapsack=study)

    def run():
        command = [sys.executable, "-m", "snakemake", "--cores=2"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        return (tmp_path / "count.txt").read_text() if not done.returncode else done.stderr

    assert run() == "first 3\n"
    folder.configure(word="second")
    assert run() == "second 3\n"
    folder.configure(knapsack=study | {"seeds": 3})
    assert run() == "second 4\n"
