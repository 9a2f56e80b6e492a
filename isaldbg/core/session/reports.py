"""Writes the debugger's state as lines of text, for the clients that have no screen."""

from collections.abc import Iterator

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.language.program import Program
from isaldbg.core.session import describe
from isaldbg.core.session.frames import frame_label
from isaldbg.core.session.lines import line_at_ip
from isaldbg.core.session.mismatch import mismatch_at_end
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import brief, clip, plural, visible
from isaldbg.core.values import type_name

MAX_LISTED = 40  # frames or nodes: about a screenful
QUOTED_LINE_WIDTH = 96  # with its indent, 100 columns
CURRENT_LINE_WIDTH = 200  # it cuts only a line that holds a whole program


def stop_report(session: Session, stop: Stop) -> Iterator[str]:
    """Say where a move stopped and why, with the last step, the next, and what is on display."""
    debugger, m = session.debugger, session.history.machine
    place = "halted" if m.halted else f"at {debugger.program.place(m.ip)}"
    yield f"step {stop.step:,}, {place}" + (f": {stop.message}" if stop.message else "")
    if last := debugger.explain_last():
        yield f"  did     {last}"
    if coming := debugger.explain_next():
        yield f"  next    {coming}"
    if m.halted:
        yield f"  output  {describe.output_text(session)}"
    for _, text, value in session.displayed():
        yield f"  shown   {text} = {value}"
    if note := debugger.bookmarks.get(stop.step):
        yield f"  note    {visible(note)}"


def source_report(session: Session) -> Iterator[str]:
    """Add what the screen shows at a stop: the line at IP and its effect, or a case's verdict."""
    line, effect = line_at_ip(session)
    if line:
        yield f"  line {line}: {_source_text(session.debugger.program, line, CURRENT_LINE_WIDTH)}"
    if effect:
        yield f"  effect  {effect.text}"
    if case := session.current_case:
        if wrong := mismatch_at_end(session, case):
            yield f"  case {case.number} fails: expected {''.join(wrong.expected)}; {wrong.remark}"
        elif not line:
            yield f"  case {case.number} passes"


def stack_report(session: Session) -> Iterator[str]:
    """List the calls in progress, the innermost first."""
    deepest = describe.registers(session).depth
    for depth in range(deepest, max(0, deepest - MAX_LISTED), -1):
        frame = describe.frame(session, depth)
        back = session.debugger.program.describe_address(frame.return_to)
        label = frame_label(depth)
        yield f"{label}  {frame.title}  called at {frame.call_site}, goes back to {back}"
    if deepest > MAX_LISTED:
        yield f"… {deepest - MAX_LISTED:,} more"
    yield frame_label(0)


def ring_report(session: Session) -> Iterator[str]:
    """List the nodes from p onwards, each with the pointers that are on it."""
    now = describe.registers(session)
    for node in describe.nodes(session, now.ranks["p"], MAX_LISTED):
        pointers = "".join(x if now.pointers[x].number == node.number else " " for x in POINTERS)
        value = f"{node.title} = {brief(node.value)}" if node.name else brief(node.value)
        role = f"  ({node.role})" if node.role else ""
        yield f"{pointers}  #{node.number:<4} {type_name(node.value):<6}  {value}{role}"
    if now.size > MAX_LISTED:
        yield f"     … {now.size - MAX_LISTED:,} more"


def finding_report(finding: Finding, program: Program) -> Iterator[str]:
    """Report a finding or a hint as a compiler would: FILE:LINE, the source line, and advice."""
    times = f", {plural(finding.times, 'time')}" if finding.times > 1 else ""
    where = f"step {finding.step:,}, position {finding.position}{times}"
    kind = f"hint: {finding.kind}" if finding.is_hint else finding.kind
    yield f"{visible(program.name)}:{finding.line}: {kind} ({where}): {finding.message}"
    yield f"    {_source_text(program, finding.line, QUOTED_LINE_WIDTH)}"
    yield f"    {finding.fix}"


def _source_text(program: Program, line: int, width: int) -> str:
    return clip(program.source_lines[line - 1].strip().expandtabs(1), width)
