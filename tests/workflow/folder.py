"""Running the workflow in a folder, as a user would."""

import csv
import os
import shutil
import subprocess
import sys

import yaml

from dkp.common.resources import ROOT

TINY = {"seeds": 4, "instances": ["UDKP1", "IDKP1"], "algorithms": ["bssa1", "firega", "greedy"]}


class Folder:
    def __init__(self, path, **config):
        self.path, self.results, self.config = path, path / "results", {}
        self.environment = dict(os.environ)
        path.mkdir(exist_ok=True)
        self.configure(**config)

    def configure(self, **changes):
        self.config |= changes
        (self.path / "config.yaml").write_text(yaml.safe_dump(self.config))

    def use_own_code(self):
        """Run a copy of the package, and return its folder for editing."""
        code = self.path / "code"
        for part in ("src", "data", "envs", "workflow", "profiles"):
            shutil.copytree(ROOT / part, code / part)
        for file in ("Snakefile", "config.yaml"):
            shutil.copy(ROOT / file, code)
        self.environment["PYTHONPATH"] = str(code / "src")
        return code / "src/dkp"

    def start(self, *arguments, cores=2, **popen):
        command = [sys.executable, "-Pm", "dkp", "reproduce", f"--cores={cores}", *arguments]
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.path, env=self.environment, **output | popen)

    def run(self, *arguments, succeeds=True, **options):
        process = self.start(*arguments, **options)
        output = process.communicate()[0]
        assert (process.returncode == 0) == succeeds, output[-5000:]
        return output

    def records(self):
        return {path: path.stat().st_mtime_ns for path in self.results.glob("runs/*/*/*.npz")}

    def solves(self, *arguments):
        """Run, and return (algorithm, instance, seeds) of each record written."""
        before = self.records()
        self.run(*arguments)
        written = (path for path, time in self.records().items() if before.get(path) != time)
        return {(p.parts[-3][:-13], p.parts[-2][:-13], p.stem) for p in written}

    def rows(self, name):
        with (self.results / name).open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))
