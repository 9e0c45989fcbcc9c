"""Decodes and encodes amateur radio digital modes.

    >>> import markspace
    >>> audio = markspace.encode("pocsag", "1234567:Hello", 22050)
    >>> [page.text for page in markspace.decode(audio, 22050, "pocsag")]
    ['Hello']

Modes, options and event fields have the names that the ``markspace`` program gives them. An option
such as ``--no-afc`` is written ``no_afc=True``. `modes` lists them all.
"""

from ._codecs import build_frame, build_pages, parse_frame, parse_pages
from ._decode import Decoder, FileEvents, decode, decode_file
from ._encode import Encoder, encode, simulate
from ._event import Event
from ._markspace import VERSION as _VERSION
from ._markspace import Error
from ._options import modes

__version__: str = _VERSION
__all__ = [
    "Decoder",
    "Encoder",
    "Error",
    "Event",
    "FileEvents",
    "build_frame",
    "build_pages",
    "decode",
    "decode_file",
    "encode",
    "modes",
    "parse_frame",
    "parse_pages",
    "simulate",
]
