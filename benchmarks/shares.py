"""Where each swarm's time goes, by Linux's perf."""

import inspect
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import dkp
from benchmarks.builds import SWARMS
from dkp.kernel import jit, steps

_INSTANCES = "IDKP4", "SDKP6", "UDKP8", "WDKP10"


def _keep_loops_apart() -> None:
    """Compile each step that has a loop as a function of its own, so that perf can name it."""
    step_type, prepare, apart = jit.step_type, steps._UnoptimisedLibrary._optimize_functions, set()

    def not_inlined(function, options):
        source = inspect.getsource(function)
        # A flag is a constant only once its step is inlined.
        if re.search(r"^ +(for|while) ", source, re.M) and ": bool" not in source:
            apart.add(function.__qualname__)
            options = {**options, "forceinline": False}
        return step_type(function, options)

    def marked(library, module):
        prepare(library, module)
        for function in module.functions:
            if library.name in apart and not function.is_declaration:
                function.add_function_attribute("noinline")

    jit.step_type, steps._UnoptimisedLibrary._optimize_functions = not_inlined, marked


def _plain_name(symbol: str) -> str:
    name, rest = symbol, symbol.removeprefix("_ZN")
    while length := re.match(r"\d+", rest):
        end = length.end() + int(length[0])
        name, rest = rest[length.end() : end], rest[end:]
    return name


def _profile(name: str, symbols: Path, samples: Path) -> str:
    dkp.solve(dkp.benchmark("UDKP1"), name)
    (compiled,) = dkp.ALGORITHMS[name].load()._advance.overloads.values()
    functions = (function.name for function in compiled.library.get_defined_functions())
    starts = sorted((compiled.library.get_pointer_to_function(f), f) for f in functions)
    with symbols.open("a") as file:
        for (start, symbol), (end, _) in pairwise(starts):
            print(f"{start:x} {min(end - start, 2**15):x} {_plain_name(symbol)}", file=file)
    with subprocess.Popen(["perf", "record", "-qo", samples, "-p", str(os.getpid())]) as perf:
        time.sleep(0.5)
        for instance in _INSTANCES * 3:
            dkp.solve(dkp.benchmark(instance), name)
        perf.send_signal(signal.SIGINT)
    report = ["perf", "report", "-i", samples, "--sort=sym", "--stdio", "--percent-limit=4"]
    found = re.findall(r"([\d.]+)% +\[.\] (\S+)", subprocess.check_output(report, text=True))
    return ", ".join(f"{step} {float(share):.0f}%" for share, step in found)


def shares() -> None:
    """The steps that take 4% or more of a swarm's time, on one instance of each family."""
    if not shutil.which("perf"):
        print("this needs perf, such as Debian's linux-perf")
        return
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        subprocess.run([sys.executable, "-m", __name__, cache], env=environment, check=True)


if __name__ == "__main__":
    _keep_loops_apart()
    symbol_map = Path(f"/tmp/perf-{os.getpid()}.map")  # where perf looks for it
    try:
        for swarm in SWARMS:
            print(
                f"{swarm}:", _profile(swarm, symbol_map, Path(sys.argv[1], "samples")), flush=True
            )
    finally:
        symbol_map.unlink(missing_ok=True)
