"""``python -m seirlib`` is the ``seirlib`` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
