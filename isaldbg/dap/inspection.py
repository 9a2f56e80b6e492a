"""The stack and the variables of a stopped program."""

import re
from collections.abc import Callable

from isaldbg.core.errors import IsalError
from isaldbg.core.session import describe
from isaldbg.core.session.commands import COMMANDS
from isaldbg.core.session.execute import completions, read_command
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import brief
from isaldbg.core.values import Value, type_name
from isaldbg.dap.conventions import EditorConventions
from isaldbg.dap.token_locations import EDITOR_LINE_END, first_units, units
from isaldbg.dap.wire import Json, field

POINTERS_SCOPE, RING_SCOPE = 1, 2
VALUE_WIDTH = 200

_NUMBER_IN_LABEL = re.compile(r"(?:[^\s(]+ \()?(#\d+)(?:\)| \(.*\))")


# `p` and `s` are commands too, but not when an operator follows.
_EXPRESSION = re.compile(r"p$|\w+\s+([-+*/%]+\s|[<>=!]|and |or )")


def stack_trace(session: Session, place: Callable[[int], Json], arguments: Json) -> Json:
    now, last = describe.registers(session), describe.last_step(session)
    frames = []
    for index in _page(arguments, "startFrame", "levels", now.depth + 1):
        depth = now.depth - index
        if index:
            position = describe.frame(session, depth + 1).call_site
        else:
            position = now.ip or (last.position if last else len(session.debugger.program) + 1)
        name = describe.frame(session, depth).title if depth else "main"
        frames.append({"id": depth + 1, "name": name, **place(position)})
    return {"stackFrames": frames, "totalFrames": now.depth + 1}


def scopes(session: Session) -> Json:
    """The same for every frame, as the language has no local variables."""
    size = describe.registers(session).size
    pointers = {"name": "Pointers", "variablesReference": POINTERS_SCOPE}
    ring = {"name": "Ring", "variablesReference": RING_SCOPE, "indexedVariables": size}
    return {"scopes": [{**scope, "expensive": False} for scope in (pointers, ring)]}


def variables(session: Session, arguments: Json) -> Json:
    reference, only = field(arguments, "variablesReference", int), arguments.get("filter")
    now = describe.registers(session)
    if reference == POINTERS_SCOPE:
        listed = [] if only == "indexed" else _pointers(now)
        return {"variables": [listed[i] for i in _page(arguments, "start", "count", len(listed))]}
    if reference != RING_SCOPE:
        raise IsalError(f"there are no variables with the reference {reference}")
    page = _page(arguments, "start", "count", 0 if only == "named" else now.size)
    nodes = describe.nodes(session, now.ranks["p"] + page.start, len(page))
    return {"variables": [_node_variable(node) for node in nodes]}


def described(value: Value, key: str = "value") -> Json:
    return {key: brief(value, VALUE_WIDTH), "type": type_name(value), "variablesReference": 0}


def subject(label: str) -> str:
    """What a variable's label stands for in a command. A name may be shared, so the number."""
    numbered = _NUMBER_IN_LABEL.fullmatch(label)
    return numbered[1] if numbered else label


def data_breakpoint_info(session: Session, arguments: Json) -> Json:
    name = subject(field(arguments, "name", str))
    try:
        (node,) = describe.nodes(session, describe.rank_of(session, name), 1)
    except IsalError as error:
        return {"dataId": None, "description": str(error)}
    description = f"node {_title(node)}"
    return {"dataId": f"#{node.number}", "description": description, "accessTypes": ["write"]}


def _title(node: describe.NodeView) -> str:
    return f"{node.name} (#{node.number})" if node.name else f"#{node.number}"


def _node_variable(node: describe.NodeView) -> Json:
    label = f"#{node.number} ({node.role})" if node.role and not node.name else _title(node)
    return _variable(f"#{node.number}", node.value) | {"name": label}


def _variable(name: str, value: Value) -> Json:
    return {"name": name, "evaluateName": name, **described(value)}


def _pointers(now: describe.Registers) -> list[Json]:
    fixed = {"presentationHint": {"attributes": ["readOnly"]}}
    nodes = ", ".join(f"{pointer} {_title(node)}" for pointer, node in now.pointers.items())
    return [
        *(_variable(pointer, node.value) for pointer, node in now.pointers.items()),
        {"name": "on nodes", "value": nodes, "variablesReference": 0, **fixed},
        _variable("ip", now.ip or 0) | ({} if now.ip else {"value": "halted"}),
        _variable("jp", now.jp),
        _variable("step", now.step),
        _variable("depth", now.depth) | fixed,
        _variable("size", now.size) | fixed,
    ]


def _page(arguments: Json, start_key: str, count_key: str, total: int) -> range:
    start, count = field(arguments, start_key, int, 0), field(arguments, count_key, int, 0)
    if start < 0 or count < 0:
        raise IsalError(f'"{start_key}" and "{count_key}" cannot be negative')
    return range(total)[start:][: count or None]


def is_command(text: str, session: Session) -> bool:
    """What is neither gets the error of a command."""
    # Even with no such node alive, a name such as `d` must not delete every breakpoint.
    is_name = text in session.debugger.program.node_names and text not in COMMANDS
    if is_name or _EXPRESSION.match(text):
        return False
    try:
        read_command(text)
    except IsalError:
        return not _has_value(text, session)
    is_word = text.isidentifier() and text != "s" and text not in COMMANDS
    return not (is_word and _has_value(text, session))


def _has_value(text: str, session: Session) -> bool:
    try:
        session.debugger.evaluate(text)
    except IsalError:
        return False
    return True


def complete(given: Json, places: EditorConventions, session: Session) -> Json:
    lines = EDITOR_LINE_END.split(field(given, "text", str))
    index = field(given, "line", int, places.first_line) - places.first_line
    if not 0 <= index < len(lines):
        raise IsalError('"line" must be one of the lines of "text"')
    typed = first_units(lines[index], field(given, "column", int) - places.first_column)
    length = units(typed.rpartition(" ")[2])
    start = units(typed) - length + places.first_column
    words = completions(typed, session.debugger.program)
    return {"targets": [{"label": word, "start": start, "length": length} for word in words]}
