"""Opens the files that the editor asks about: any before the launch, then only the program's."""

import stat
from pathlib import Path

from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import STDIN, Loader, OpenedProgram
from isaldbg.core.text.display import visible
from isaldbg.dap.conventions import EditorConventions
from isaldbg.dap.token_locations import TokenLocations
from isaldbg.dap.wire import Json, field

MOST_LOCATIONS = 1000  # in one answer, as an editor draws a marker for each


class Sources:
    """The launched program's file, and the editor's conventions for speaking of it."""

    def __init__(self, loader: Loader) -> None:
        self.conventions = EditorConventions()
        self._loader = loader
        self._launched: tuple[OpenedProgram, TokenLocations] | None = None

    def open(self, name: str) -> OpenedProgram:
        """Open a program, which must be an ordinary file or a sample."""
        if name == STDIN:
            raise IsalError("the program must be a file, as stdin carries the protocol")
        if _is_stream(name):
            raise IsalError(f"the program must be a file, and {visible(name)} is a pipe or device")
        return self._loader.open(name)

    def attach(self, opened: OpenedProgram) -> None:
        """Record which program has been launched."""
        self._launched = opened, TokenLocations(opened)

    def token_locations(self, key: str) -> TokenLocations:
        """Locate the tokens of the source with this key."""
        if self._launched is None:
            return TokenLocations(self.open(key))
        opened, locations = self._launched
        if key != self.conventions.key(self.conventions.source(opened)):
            raise IsalError("this is not the program being debugged")
        return locations

    def location(self, position: int) -> Json:
        """Give the source, line and column of a position in the launched program."""
        assert self._launched
        opened, locations = self._launched
        return {
            "source": self.conventions.source(opened),
            **self.conventions.line_and_column(locations, position),
        }

    def breakpoint_locations(self, arguments: Json) -> Json:
        """List where in a range a breakpoint can be set."""
        key = self.conventions.key(field(arguments, "source", dict))
        first, last = self.conventions.range(arguments)
        try:
            locations = self.token_locations(key)
        except IsalError:
            return {"breakpoints": []}
        starts = locations.starts_between(first, last, MOST_LOCATIONS)
        return {
            "breakpoints": [
                self.conventions.line_and_column(locations, position) for position in starts
            ]
        }


def _is_stream(name: str) -> bool:
    """Whether a path is a pipe or a device, which could block or hold the editor's messages."""
    try:
        mode = Path(name).stat().st_mode
    except (OSError, ValueError):
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))
