"""Model files to try, and to copy as a start for your own."""

from pathlib import Path

from ..errors import ModelError

__all__ = ["names", "path"]

_FOLDER = Path(__file__).parent


def names() -> list[str]:
    """The names of the example models.

    Examples
    --------
    >>> "sir" in names()
    True
    """
    return sorted(file.stem for file in _FOLDER.glob("*.txt"))


def path(name: str) -> Path:
    """Where an example's model file is, in the installed package.

    Examples
    --------
    >>> import seirlib as sl
    >>> sl.Model.from_file(path("sir")).state_names
    ('S', 'I', 'R')
    """
    if name not in names():
        raise ModelError(f"there is no example {name!r}: choose from {', '.join(names())}")
    return _FOLDER / f"{name}.txt"
