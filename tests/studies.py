"""Small studies, solved and reported in this process."""

import csv
import json
from pathlib import Path

from dkp.pipeline.job_arguments import SolveJob, TuneJob
from dkp.pipeline.jobs import Jobs
from dkp.pipeline.product_job import make
from dkp.pipeline.solve_job import solve_block
from dkp.pipeline.stamps import Stamps
from dkp.pipeline.tune_job import tune_round
from dkp.publish.products import Output
from dkp.study.config import load_config
from dkp.study.plan import Plan

DICE = """
import dkp

def search(instance, rng, tries=5, sides=4):
    return dkp.repair(instance, rng.integers(sides, size=(tries, instance.groups)))
"""
TWO = [{"generate": "weak", "groups": 20, "seed": seed, "name": f"w{seed}"} for seed in (1, 2)]


def dice(label, **options):
    return {"file": "dice.py", "label": label, "options": options}


class Study:
    """It works in the current folder."""

    def __init__(self, **config):
        Path("dice.py").write_text(DICE)
        Path("config.yaml").write_text(json.dumps({"seeds": 4, "instances": TWO} | config))
        self.config = load_config()

    def solved(self, output):
        jobs = Jobs(self.config)
        for algorithm in output.product.select(jobs.plan).algorithms:
            if tuning := algorithm.tuning:
                job = jobs.tune_job(tuning.folder.name, tuning.trials)
                tune_round(TuneJob.from_json(job.to_json()), tuning.outcome)
        for block in jobs.blocks(output):
            if not block.stored:
                solve_block(SolveJob.from_json(jobs.solve_job(block).to_json()), block.path, 1)
        return Plan(self.config)

    def make(self, kind, name):
        return make(Stamps(self.solved(Output(kind, name))), Output(kind, name))

    def rows(self, name, kind="table"):
        return list(csv.DictReader(self.make(kind, name)[0].splitlines()))

    def text(self, name):
        return self.make("table", name)[1]
