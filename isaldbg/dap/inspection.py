"""Answers the requests that only look: the stack, variables, and what is typed in the console."""

import re
from collections.abc import Callable

from isaldbg.core.errors import IsalError
from isaldbg.core.session import describe
from isaldbg.core.session.commands import COMMANDS
from isaldbg.core.session.execute import completions, read_command
from isaldbg.core.session.frames import frame_label
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import brief
from isaldbg.core.values import Value, type_name
from isaldbg.dap.conventions import EditorConventions
from isaldbg.dap.token_locations import EDITOR_LINE_END, utf16_length, utf16_prefix
from isaldbg.dap.wire import Json, field

POINTERS_SCOPE, RING_SCOPE = 1, 2  # the scopes' `variablesReference`
VALUE_WIDTH = 200  # characters; more than a row of the editor's view can show

# The "#3" of a label such as "total (#3)" or "#3 (argument)".
_NUMBER_IN_LABEL = re.compile(r"(?:[^\s(]+ \()?(#\d+)(?:\)| \(.*\))")


# `p` and `s` are commands too, but not when an operator follows.
_EXPRESSION = re.compile(r"p$|\w+\s+([-+*/%]+\s|[<>=!]|and |or )")


def stack_trace(session: Session, locate: Callable[[int], Json], arguments: Json) -> Json:
    """List the frames, innermost first. Each outer one is shown at its call."""
    now, last = describe.registers(session), describe.last_step(session)
    frames = []
    for index in _page(arguments, "startFrame", "levels", now.depth + 1):
        depth = now.depth - index
        if index:
            position = describe.frame(session, depth + 1).call_site
        elif now.ip:
            position = now.ip
        else:  # it has halted
            position = last.position if last else len(session.debugger.program) + 1
        name = describe.frame(session, depth).title if depth else frame_label(0)
        frames.append({"id": depth + 1, "name": name, **locate(position)})
    return {"stackFrames": frames, "totalFrames": now.depth + 1}


def scopes(session: Session) -> Json:
    """List the two scopes. Every frame has the same, as the language has no local variables."""
    size = describe.registers(session).size
    pointers = {"name": "Pointers", "variablesReference": POINTERS_SCOPE}
    ring = {"name": "Ring", "variablesReference": RING_SCOPE, "indexedVariables": size}
    return {"scopes": [{**scope, "expensive": False} for scope in (pointers, ring)]}


def variables(session: Session, arguments: Json) -> Json:
    """List a page of one scope's variables. The ring's start at the node under p."""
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


def value_fields(value: Value, key: str = "value") -> Json:
    """Describe a value for the editor, with its text under `key`."""
    return {key: brief(value, VALUE_WIDTH), "type": type_name(value), "variablesReference": 0}


def expression_for(label: str) -> str:
    """Turn a variable's label into its name in a command: a node's number, as names can repeat."""
    numbered = _NUMBER_IN_LABEL.fullmatch(label)
    return numbered[1] if numbered else label


def data_breakpoint_info(session: Session, arguments: Json) -> Json:
    """Say which node a watch on a variable would be set on, or why none can be."""
    name = expression_for(field(arguments, "name", str))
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
    return {"name": name, "evaluateName": name, **value_fields(value)}


def _pointers(now: describe.Registers) -> list[Json]:
    """List the variables of the Pointers scope."""
    ip = _variable("ip", now.ip or 0)
    if not now.ip:
        ip["value"] = "halted"
    read_only = {"presentationHint": {"attributes": ["readOnly"]}}
    nodes = ", ".join(f"{pointer} {_title(node)}" for pointer, node in now.pointers.items())
    return [
        *(_variable(pointer, node.value) for pointer, node in now.pointers.items()),
        {"name": "on nodes", "value": nodes, "variablesReference": 0, **read_only},
        ip,
        _variable("jp", now.jp),
        _variable("step", now.step),
        _variable("depth", now.depth) | read_only,
        _variable("size", now.size) | read_only,
    ]


def _page(arguments: Json, start_key: str, count_key: str, total: int) -> range:
    """Choose the indices that a paged request asks for. A count of 0 means all the rest."""
    start, count = field(arguments, start_key, int, 0), field(arguments, count_key, int, 0)
    if start < 0 or count < 0:
        raise IsalError(f'"{start_key}" and "{count_key}" cannot be negative')
    stop = min(start + count, total) if count else total
    return range(min(start, total), stop)


def is_command(text: str, session: Session) -> bool:
    """Whether a line in the console is a command rather than an expression.

    A line that is neither counts as a command, and so gets a command's error message.
    """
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


def complete(arguments: Json, conventions: EditorConventions, session: Session) -> Json:
    """List the words that could complete the one before the cursor."""
    lines = EDITOR_LINE_END.split(field(arguments, "text", str))
    index = field(arguments, "line", int, conventions.first_line) - conventions.first_line
    if not 0 <= index < len(lines):
        raise IsalError('"line" must be one of the lines of "text"')
    typed = utf16_prefix(lines[index], field(arguments, "column", int) - conventions.first_column)
    partial = typed.rpartition(" ")[2]
    words = completions(typed, session.debugger.program)
    if conventions.is_neovim:
        # nvim-dap asks for columns from 1, but counts `start` from 0. With no `start`, it replaces
        # the letters and digits before the cursor, however it counts.
        kept = len(partial) - len(re.split(r"\W", partial)[-1])
        return {"targets": [{"label": word, "text": word[kept:]} for word in words]}
    length = utf16_length(partial)
    start = utf16_length(typed) - length + conventions.first_column
    return {"targets": [{"label": word, "start": start, "length": length} for word in words]}
