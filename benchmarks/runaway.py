"""How soon each command answers on a program that does not halt, beside `isaldbg test`."""

import resource
import subprocess
import tempfile
from pathlib import Path
from time import process_time

from isaldbg import Debugger, assemble
from isaldbg.core.analysis.calls import calls_from
from isaldbg.core.session.background import ViewBuilder
from isaldbg.core.session.session import Session
from tests.support import COMMAND, ENVIRONMENT

# Model-written. The first is proved endless; the others run to the budget or to a limit.
PROGRAMS = {
    "a count that steps over 0": "; @test [7, 2] -> [0]\nNt Mji As Bp",
    "a loop with a no-op in each round": ("; @test [1, 1] -> [0]\nMsp Nt Ii Mji Sc Pp Aa Np Ad Bp"),
    "a recursion with no base": (
        "; @test [3] -> [6]\ncall f H\nf: Msp Ii L1 Mtp Pp As Np D Pp call f R"
    ),
    "a recursion that only calls": "; @test [1] -> [1]\nKp",
}
LEVELS_OPENED = 5


def _command_seconds(*arguments):
    """The processor time of the whole command."""

    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    subprocess.run([*COMMAND, *arguments], env=ENVIRONMENT, capture_output=True, check=False)
    return used() - before


def _session(source):
    program = assemble(source)
    return Session(Debugger(program, program.tests[0].inputs, max_steps=None))


def _verdict_seconds(source):
    """Until the screen's background work has the case's verdict."""
    session = _session(source)
    background, started = ViewBuilder(session), process_time()
    while not session.cases.is_done:
        background.work()
    return process_time() - started


def _call_tree_seconds(source):
    """To open the first call of each of the first few levels."""
    history, step, started = _session(source).history, 0, process_time()
    for depth in range(LEVELS_OPENED):
        calls = calls_from(history, depth, step).calls
        if not calls:
            break
        step = calls[0].call_step + 1
    return process_time() - started


def table(scale):
    yield "A runaway", "`test`", "`check`", "The screen's verdict", "Five levels of the call tree"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "runaway.isasm")
        for name, source in PROGRAMS.items():
            path.write_text(source, "utf-8")
            test = _command_seconds("test", path)
            others = (
                _command_seconds("check", path),
                _verdict_seconds(source),
                _call_tree_seconds(source),
            )
            yield name, f"{test:.2f} s", *(f"{each:.2f} s, {each / test:.1f}×" for each in others)
