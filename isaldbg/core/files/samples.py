"""The samples that ship with the package."""

from pathlib import Path
from typing import NamedTuple

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel has them inside the package; a checkout has them beside it.
FOLDER = next(
    (folder for folder in (_PACKAGE / "samples", _PACKAGE.parent / "samples") if folder.is_dir()),
    _PACKAGE / "samples",
)
SUFFIXES = (".isal", ".isasm", ".json")

# Easiest first. Any that are not named follow in the order of their names.
_TEACHING_ORDER = (
    "tour",
    "countdown",
    "reverse",
    "gcd",
    "newton",
    "call",
    "call-lesson",
    "factorial",
)


class SampleFile(NamedTuple):
    """A bundled program or lesson."""

    name: str  # "bugs/bad-call.isal"
    path: Path

    @property
    def short_name(self) -> str:
        return self.name.removesuffix(self.path.suffix)


def all_samples() -> list[SampleFile]:
    """List the samples: those at the top first, and the easiest of them first."""

    def order(path: Path) -> tuple[int, int, str]:
        rank = (
            _TEACHING_ORDER.index(path.stem)
            if path.stem in _TEACHING_ORDER
            else len(_TEACHING_ORDER)
        )
        return len(path.parts), rank, path.name

    paths = sorted((path for path in FOLDER.rglob("*") if path.suffix in SUFFIXES), key=order)
    return [SampleFile(path.relative_to(FOLDER).as_posix(), path) for path in paths]


def find_sample(name: str) -> Path | None:
    """Find the sample that "reverse", "reverse.isal" or "samples/reverse.isal" names."""
    name = name.replace("\\", "/").removeprefix("samples/")
    for sample in all_samples():
        if name in (sample.name, sample.short_name):
            return sample.path
    return None


def is_bundled(path: Path) -> bool:
    """Say whether a file is inside the installed package, where users' changes do not belong."""
    return path.resolve().is_relative_to(_PACKAGE)
