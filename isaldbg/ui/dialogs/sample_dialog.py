"""Chooses one of the bundled samples."""

from collections.abc import Sequence
from pathlib import Path

from isaldbg.core.files.loading import Loader
from isaldbg.core.files.samples import all_samples
from isaldbg.ui.dialogs.list_dialog import ListDialog
from isaldbg.ui.drawing.text import Span


class SampleDialog(ListDialog[Path]):
    """Lists the samples, each with a summary. Its result is the chosen one's path."""

    selects = True
    hints = (("↑↓", "select"), ("Enter", "open"), ("q", "close"))

    def __init__(self, heading: str) -> None:
        super().__init__()
        self.heading = heading
        self._samples = all_samples()
        self._summaries = [_summary(sample.path) for sample in self._samples]

    def count(self) -> int:
        return len(self._samples)

    def row(self, index: int) -> Sequence[Span]:
        name = self._samples[index].short_name
        return [(f"{name:<25}", "bold"), (self._summaries[index], "")]

    def choose(self) -> None:
        self.close(self._samples[self.selected].path)


def _summary(path: Path) -> str:
    """The first sentence of its opening comment."""
    opened = Loader().open(str(path))
    sentence = opened.program.source_lines[0].removeprefix("; ").split(". ")[0].rstrip(".")
    return f"A guided lesson: {sentence[0].lower()}{sentence[1:]}" if opened.lesson else sentence
