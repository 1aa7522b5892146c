"""A summary as a picture: colour for label, size for members, shape for glyph."""

from lmgsum_core.drawing.svg import to_svg

__all__ = ["to_svg"]
