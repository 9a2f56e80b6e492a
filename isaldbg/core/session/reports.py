"""The debugger's state as lines of text, for the clients that have no screen."""

from collections.abc import Iterator

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.language.program import Program
from isaldbg.core.session import describe
from isaldbg.core.session.lines import line_at_ip
from isaldbg.core.session.mismatch import mismatch_at_end
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import brief, clip, plural, visible
from isaldbg.core.values import type_name

LISTED = 40  # frames or nodes


def stop_report(session: Session, stop: Stop) -> Iterator[str]:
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
    """What the screen adds to a stop: the line at IP with its effect, or the verdict on a case."""
    line, effect = line_at_ip(session)
    if line:
        text = clip(session.debugger.program.source_lines[line - 1].strip().expandtabs(1), 200)
        yield f"  line {line}: {text}"
    if effect:
        yield f"  effect  {effect.text}"
    if case := session.cases.case_for(session.debugger.inputs):
        if wrong := mismatch_at_end(session, case):
            yield f"  case {case.number} fails: expected {''.join(wrong.expected)}; {wrong.remark}"
        elif not line:
            yield f"  case {case.number} passes"


def stack_report(session: Session) -> Iterator[str]:
    deepest = describe.registers(session).depth
    for depth in range(deepest, max(0, deepest - LISTED), -1):
        frame = describe.frame(session, depth)
        yield f"f{depth}  {frame.title}  called at {frame.call_site}, returns to {frame.return_to}"
    if deepest > LISTED:
        yield f"… {deepest - LISTED:,} more"
    yield "main"


def ring_report(session: Session) -> Iterator[str]:
    now = describe.registers(session)
    for node in describe.nodes(session, now.ranks["p"], LISTED):
        pointers = "".join(x if now.pointers[x].number == node.number else " " for x in POINTERS)
        value = f"{node.name} = {brief(node.value)}" if node.name else brief(node.value)
        role = f"  ({node.role})" if node.role else ""
        yield f"{pointers}  #{node.number:<4} {type_name(node.value):<6}  {value}{role}"
    if now.size > LISTED:
        yield f"     … {now.size - LISTED:,} more"


def marks_report(session: Session) -> Iterator[str]:
    debugger = session.debugger
    for one in debugger.breakpoints:
        yield f"{one.title}: {one.describe(debugger.program)}{'' if one.enabled else ' (disabled)'}"
    for edit in session.history.timeline.edits.all:
        yield f"edit at step {edit.step:,}: {edit.describe()}"
    for step, note in sorted(debugger.bookmarks.items()):
        yield f"bookmark at step {step:,}: {visible(note)}"


def finding_report(finding: Finding, program: Program) -> Iterator[str]:
    times = f", {plural(finding.times, 'time')}" if finding.times > 1 else ""
    where = f"step {finding.step:,}, position {finding.position}{times}"
    kind = f"hint: {finding.kind}" if finding.is_hint else finding.kind
    yield f"{visible(program.name)}:{finding.line}: {kind} ({where}): {finding.message}"
    yield f"    {clip(program.source_lines[finding.line - 1].strip().expandtabs(1), 96)}"
    yield f"    {finding.fix}"
