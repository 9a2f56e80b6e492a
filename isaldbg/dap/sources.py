"""The files that the editor asks about: any before the launch, and then only the program's."""

import stat
from pathlib import Path

from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import STDIN, Loader, Opened
from isaldbg.core.text.display import visible
from isaldbg.dap.conventions import EditorConventions
from isaldbg.dap.token_locations import TokenLocations
from isaldbg.dap.wire import Json, field

MOST_LOCATIONS = 1000


class Sources:
    def __init__(self, loader: Loader) -> None:
        self.places = EditorConventions()
        self._loader = loader
        self._launched: tuple[Opened, TokenLocations] | None = None

    def open(self, name: str) -> Opened:
        if name == STDIN:
            raise IsalError("the program must be a file, as stdin carries the protocol")
        if _is_stream(name):
            raise IsalError(f"the program must be a file, and {visible(name)} is a pipe or device")
        return self._loader.open(name)

    def attach(self, opened: Opened) -> None:
        self._launched = opened, TokenLocations(opened)

    def layout(self, key: str) -> TokenLocations:
        if self._launched is None:
            return TokenLocations(self.open(key))
        opened, layout = self._launched
        if key != self.places.key(self.places.source(opened)):
            raise IsalError("this is not the program being debugged")
        return layout

    def place(self, position: int) -> Json:
        """The source, line and column of a position in the launched program."""
        assert self._launched
        opened, layout = self._launched
        return {"source": self.places.source(opened), **self.places.of(layout, position)}

    def locations(self, given: Json) -> Json:
        key, (first, last) = self.places.key(field(given, "source", dict)), self.places.range(given)
        try:
            layout = self.layout(key)
        except IsalError:
            return {"breakpoints": []}
        starts = layout.starts_between(first, last, MOST_LOCATIONS)
        return {"breakpoints": [self.places.of(layout, position) for position in starts]}


def _is_stream(name: str) -> bool:
    """Reading one could wait for ever, or take the editor's own messages."""
    try:
        mode = Path(name).stat().st_mode
    except (OSError, ValueError):
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))
