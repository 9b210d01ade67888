"""All that a program prints in time counts, however it prints it; or else it is marked."""

import contextlib
import os
import signal
import sys
import time
from pathlib import Path

import pytest

import dkp
from dkp.harness.command import check_command
from dkp.harness.concerns import concerns
from dkp.harness.independent import Independent
from dkp.harness.program import Program
from dkp.harness.worker import Worker
from dkp.solvers.protocol import Limits
from dkp.study.storage.records import Record, read_record, write_record
from tests.solvers.test_supervisor import assert_gone

pytestmark = pytest.mark.usefixtures("here")
SMALL = dkp.generate("uncorrelated", 40)
ONE = "1" + "0" * 39
TWO = "11" + "0" * 38
VALUE_OF_ONE, VALUE_OF_TWO = SMALL.values[:2, 0].cumsum()


def run(*command, **limits):
    with Independent(Program([*command, "{instance}"])) as program:
        return dkp.solve(SMALL, program, **limits)


def run_text(text, status=0, **limits):
    Path("lines").write_bytes(text.encode())
    return run("sh", "-c", f"cat lines; exit {status}", **limits)


def run_lines(*lines, **others):
    return run_text("".join(f"{line}\n" for line in lines), **others)


def python(code, *arguments):
    """Return a command that has `say` for writing at once, and `work` for using CPU time."""
    Path("program.py").write_text(
        "import os, time\n"
        f"ONE, TWO = {ONE!r}, {TWO!r}\n"
        "def say(text): os.write(1, text.encode())\n"
        "def work(until=1e9):\n"
        "    while time.process_time() < until: pass\n" + code
    )
    return sys.executable, "-S", "program.py", *arguments


@pytest.mark.parametrize(
    "text",
    [
        f"5 {ONE}\n9 {TWO}",
        f"5 {ONE}\r\n9 {TWO}\r\n",
        f"5 {ONE}\r9 {TWO}\r",
        f"\r# 10%\r5 {ONE}\n\r# 90%\r\x1b[K9 {TWO}\n# done",
        f"\x1b[33m5\x1b[39m {ONE}\n\x1b[1;32m9 {TWO}\x1b(B\x1b[m\n\x1b[0m",
        f"\ufeff5 {ONE}\n\x1b]0;a title\x079 {TWO}\n",
        f"5 {ONE}\n# {'long ' * 9999}\n9 {TWO}\n",
    ],
    ids=["no last line end", "crlf", "cr", "progress", "colours", "invisible", "long comment"],
)
def test_how_lines_are_ended_or_coloured_changes_nothing(text):
    assert run_text(text).improvements.tolist() == [[5, VALUE_OF_ONE], [9, VALUE_OF_TWO]]


def test_half_a_line_is_no_packing():
    bits = "100" + "0" * 117
    with pytest.raises(ValueError, match="cut short"):
        run_text(f"5 {bits}\n9 {TWO}")
    with pytest.raises(ValueError, match="ended with status 3"):
        run_text(f"5 {ONE}\n9 11", status=3)
    killed = run(*python("say(f'5 {ONE}\\n9 {TWO}'); work()"), cpu_seconds=0.15)
    assert (killed.value, killed.held_back) == (VALUE_OF_ONE, True)


BUFFERED = """
out = open(1, "w", buffering=1024)
out.reconfigure(line_buffering={flushes}, write_through=True)
for count in range(1, 100): out.write(f"{{count}} {{ONE}}\\n")
out.write(f"100 {{TWO}}\\n")
work({until})
out.flush()
"""


@pytest.mark.parametrize(("flushes", "value"), [(True, VALUE_OF_TWO), (False, VALUE_OF_ONE)])
def test_a_program_that_is_killed_with_lines_in_its_buffer_is_told_to_flush(flushes, value):
    result = run(*python(BUFFERED.format(flushes=flushes, until=1e9)), cpu_seconds=0.15)
    write_record(Path("1-1.npz"), Record({}, {1: result}))
    notes = concerns([(read_record("1-1.npz").results[1], Limits(cpu_seconds=0.15))])
    assert result.value == value
    assert any("flush the output after each line" in note for note in notes) == (not flushes)


def test_a_program_that_is_told_its_seconds_and_ends_keeps_all_that_it_printed():
    code = BUFFERED.format(flushes=False, until=0.5)
    result = run(*python(code, "{seconds}"), cpu_seconds=0.1)
    assert (result.value, result.stopped) == (VALUE_OF_TWO, None)
    note = concerns([(result, Limits(cpu_seconds=0.1))])[0]
    assert note.startswith("over its budget")
    assert note.endswith("flush after each line")


def test_a_program_that_ignores_its_seconds_keeps_only_what_it_printed_in_time():
    code = "say(f'5 {ONE}\\n'); work(0.7); say(f'9 {TWO}\\n'); work()"
    result = run(*python(code, "{seconds}"), cpu_seconds=0.1)
    assert (result.value, result.evaluations, result.stopped) == (VALUE_OF_ONE, 5, "time limit")
    assert result.seconds < 0.7


def test_a_program_whose_lines_all_come_at_its_end_keeps_them_all():
    code = "work(0.2); say(f'5 {ONE}\\n9 {TWO}\\n')"
    assert run(*python(code), cpu_seconds=0.05).value == VALUE_OF_TWO
    with pytest.raises(ValueError, match=r"no packing within its time\. .* flush"):
        run("sh", "-c", "sleep 600", time_limit=0.01)


@pytest.mark.parametrize("kind", [dkp.Supervised, Independent])
def test_a_budget_holds_while_the_job_is_suspended(kind):
    """The program suspends the job, as Ctrl-Z would, and we wake it when the program is gone."""
    code = """
import signal, sys
os.kill(int(sys.argv[1]), signal.SIGSTOP)
with open("pid.tmp", "w") as file: file.write(str(os.getpid()))
os.rename("pid.tmp", "pid")
say(f"5 {ONE}\\n"); work(3); say(f"9 {TWO}\\n")
"""

    def job(_):
        with kind(Program(python(code, str(os.getpid())))) as program:
            return dkp.solve(SMALL, program, cpu_seconds=0.15)

    worker = Worker(job)
    try:
        with contextlib.suppress(ProcessLookupError):
            for _ in range(6000):
                time.sleep(0.02)
                with contextlib.suppress(FileNotFoundError):
                    os.kill(int(Path("pid").read_text()), 0)
        os.kill(worker.pid, signal.SIGCONT)
        assert worker.receive().value == VALUE_OF_ONE
    finally:
        worker.kill()


@pytest.mark.parametrize(
    ("content", "command", "message"),
    [
        ("#!/bin/sh\r\necho 1\r\n", "./run.sh", "Windows line end in its first line"),
        ("#!/usr/bin/env sh\r\necho 1\r\n", "./run.sh", "Windows line end in its first line"),
        ("set -e\r\nexit 3\r\n", "sh run.sh", "Windows line end in its first line"),
        ("#!/no/such/shell\n", "./run.sh", "names /no/such/shell, which is not there"),
        ("echo 1\n", "./run.sh", "nor a script that starts with #!"),
        ("", "./other.sh", "No such file"),
    ],
)
def test_why_a_script_cannot_run(content, command, message):
    Path("run.sh").write_bytes(content.encode())
    Path("run.sh").chmod(0o755)
    with pytest.raises(ValueError, match=message) as error:
        run(*command.split())
    assert "\n" not in str(error.value)


def test_a_programs_lines_in_each_spelling():
    bits = "100100" + "0" * 114
    result = run_lines("# started", f"5 {' '.join(ONE)}\r", "", f"2.0e+01,{','.join(bits)}", "90")
    expected = [[5, SMALL.values[0, 0]], [20, SMALL.values[:2, 0].sum()]]
    assert (result.improvements.tolist(), result.evaluations) == (expected, 90)


def test_a_program_is_held_to_its_budget():
    result = run_lines(f"5 {ONE}", f"11 {TWO}", evaluations=10)
    assert (result.value, result.stopped) == (SMALL.values[0, 0], "evaluation limit")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("9 " + "3" * 40, "over the capacity"),
        ("9 123", "for each of 40 groups"),
        ("9 " + "4" * 40, "each choice"),
        (f"4 {TWO}", "below the earlier 5"),
        ("Best: 77", "does not start with a count"),
        ("9 -1", "only digits"),
    ],
)
def test_a_bad_line_is_named(line, message):
    good = r"\nA good line is '250 [0-3]+\.\.\.'"
    with pytest.raises(ValueError, match=f"sh, line 2 of its output .*{message}.*{good}"):
        run_lines(f"5 {ONE}", line)


def test_a_program_that_fails_or_prints_nothing():
    with pytest.raises(ValueError, match="ended with status 3"):
        run_lines(f"5 {ONE}", status=3)
    with pytest.raises(ValueError, match="printed no packing"):
        run_lines()


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ("{instance} {seeds}", {}, "did you mean {seed}"),
        ("{seed}", {}, "no argument has {instance}"),
        ("{instance}", {"heat": 1}, "no argument has {heat}"),
        ("{instance} {evaluations}", {}, "takes a budget.* scaling: {budget.* by_size"),
        ("{instance} cells{1} {heat}", {"heat": 1}, None),
    ],
)
def test_placeholders_are_checked(arguments, options, message):
    with pytest.raises(ValueError, match=message) if message else contextlib.nullcontext():
        check_command(["./a", *arguments.split()], options)


def test_a_program_has_ended_although_its_helper_lives_on():
    script = f"sleep 6000 & echo $! > pids; echo 1 {ONE}; printf '2 {TWO}'"
    result = run("sh", "-c", script, time_limit=60)
    assert (result.value, result.stopped) == (VALUE_OF_TWO, None)
    assert_gone()


def test_lines_count_that_a_filter_passes_on_after_the_end(monkeypatch):
    monkeypatch.setattr("dkp.harness.program._WALL_FOR_A_FILTER", 60)
    assert run("sh", "-c", f"(sleep 0.1; echo 1 {ONE}) &").value == VALUE_OF_ONE


def test_a_search_that_goes_on_behind_a_finished_script_is_not_cut_short_in_silence(monkeypatch):
    monkeypatch.setattr("dkp.harness.program._WALL_FOR_A_FILTER", 2)
    with pytest.raises(ValueError, match="a process that it started was still printing"):
        run("sh", "-c", f"while :; do echo 1 {ONE}; sleep 0.02; done &")
