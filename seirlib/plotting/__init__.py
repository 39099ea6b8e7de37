"""Pictures of results. Nothing here computes one."""

from .style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, STYLE, use_style

__all__ = ["BLUE", "GREEN", "GREY", "ORANGE", "PURPLE", "RED", "STYLE", "use_style"]
