"""Names a node: by its author's name, else as the address that it holds, else by its number."""

from collections.abc import Iterable

from isaldbg.core.explain.addresses import address_in
from isaldbg.core.language.program import Program
from isaldbg.core.machine.events import Node
from isaldbg.core.machine.naming import Qualifier


def title_of(node: Node, program: Program) -> str:
    """Name a node: "tmp", "caller's tmp", "tmp#3", "address of ack" or "#3"."""
    if not node.name:
        return _as_address(node, program) or f"#{node.number}"
    if node.qualifier is Qualifier.CALLER:
        return f"caller's {node.name}"
    if node.qualifier is Qualifier.NUMBER:
        return f"{node.name}#{node.number}"
    return node.name


def quoted_title(node: Node, program: Program) -> str:
    """Name a node among other words, where a name such as `one` must not read as a word."""
    return _quoted(title_of(node, program), node)


def noun_phrase(node: Node, program: Program) -> str:
    """Name a node as it stands in a sentence: "`tmp`", "the address of ack" or "#3"."""
    return _with_article(quoted_title(node, program))


class Titles:
    """Names the nodes of one sentence, which may span steps: each one way, and no two alike.

    A node keeps the title that it has when it is first met. If that is taken, it gets its number.
    """

    def __init__(self, program: Program, on_show: Iterable[Node] = ()) -> None:
        """`on_show` are nodes as the ring shows them beside the sentence, so those titles win."""
        self._program = program
        self._on_show = {node.number: node for node in on_show}
        self._titles: dict[int, str] = {}  # by number
        self._taken = {
            title_of(node, program): number for number, node in self._on_show.items() if node.name
        }

    def title(self, node: Node) -> str:
        if node.number not in self._titles:
            shown = self._on_show.get(node.number, node)
            node = node._replace(name=shown.name, qualifier=shown.qualifier)
            title = title_of(node, self._program)
            if self._taken.setdefault(title, node.number) != node.number:
                title = f"{node.name}#{node.number}" if node.name else f"{title} (#{node.number})"
            self._titles[node.number] = title
        return self._titles[node.number]

    def quoted(self, node: Node) -> str:
        """Name a node as `quoted_title` does."""
        return _quoted(self.title(node), self._on_show.get(node.number, node))

    def noun(self, node: Node) -> str:
        """Name a node as `noun_phrase` does."""
        return _with_article(self.quoted(node))


def quote(title: str) -> str:
    """Put the name in a named node's title into backticks: "caller's `n`"."""
    whose, space, name = title.rpartition(" ")
    return f"{whose}{space}`{name}`"


def _quoted(title: str, node: Node) -> str:
    return quote(title) if node.name else title


def _with_article(title: str) -> str:
    return f"the {title}" if title.startswith(("address ", "caller's ")) else title


def has_name(node: Node, program: Program) -> bool:
    """Whether a node is known by more than its number."""
    return bool(node.name or _as_address(node, program))


def target_of(node: Node, program: Program) -> str | int | None:
    """Give the label that a node is the address of, or else the position; None if it is neither."""
    position = address_in(node, program)
    if position is None:
        return None
    macro = program.macro_at(node.birth)
    return (macro.label if macro else program.label_at.get(position)) or position


def address_title(target: str | int) -> str:
    """Name the address of a label or a position: "address of ack" or "address 9"."""
    return f"address of {target}" if isinstance(target, str) else f"address {target}"


def _as_address(node: Node, program: Program) -> str:
    """Name a node as an address; nothing if it is not one."""
    target = target_of(node, program)
    return "" if target is None else address_title(target)
