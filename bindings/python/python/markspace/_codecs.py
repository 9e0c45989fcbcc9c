"""Frames and pages without a modem, as for a KISS TNC or a radio chip."""

from collections.abc import Iterable
from typing import SupportsInt

from . import _markspace as native
from ._event import Event
from ._options import as_json


def parse_frame(frame: bytes | bytearray | memoryview) -> Event:
    """Reads an AX.25 frame without its FCS. If it breaks the rules, the event has an ``error``."""
    return Event(*native.parse_frame(memoryview(frame).tobytes())[0])


def build_frame(text: str) -> bytes:
    """Makes an AX.25 UI frame, without its FCS, of ``SOURCE>DESTINATION,PATH:TEXT``."""
    return native.build_frame(text)


def parse_pages(bits: Iterable[SupportsInt], **options: object) -> list[Event]:
    """Reads the POCSAG pages in some bits, each 0 or 1. The options are those of ``decode pocsag``."""
    values = [int(bit) for bit in bits]
    if not set(values) <= {0, 1}:
        raise native.Error("each bit must be 0 or 1")
    return [
        Event(*plain) for plain in native.parse_pages(bytes(values), as_json({**options, "mode": "pocsag"}))
    ]


def build_pages(pages: str | Iterable[str], **options: object) -> bytes:
    """The bits of a POCSAG transmission, one in each byte. Each page is ``ADDRESS:TEXT``."""
    lines = [pages] if isinstance(pages, str) else list(pages)
    return native.build_pages(lines, as_json({**options, "mode": "pocsag"}))
