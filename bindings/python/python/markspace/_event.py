"""What a decoder gives."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Event:
    """Something that was decoded.

    Its attributes are the fields of the program's JSON. All events have ``mode``, ``kind`` and ``time``;
    the rest, such as ``text`` or ``source``, depend on the kind. ``str(event)`` is what the program
    prints: a line with its end, a character of running text, or nothing.
    """

    mode: str
    kind: str
    time: float

    def __init__(self, line: str, text: str, picture: tuple[int, bytes] | None) -> None:
        self._line, self._text, self._picture = line, text, picture
        self._fields: dict[str, Any] | None = None

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if self._fields is None:
            self._fields = self.to_dict()
        if name not in self._fields:
            raise AttributeError(f"this {self.kind} has no {name!r}, only {', '.join(self._fields)}")
        return self._fields[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.to_dict()]

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"Event({self._line})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Event) and (self._line, self._picture) == (other._line, other._picture)

    def __hash__(self) -> int:
        return hash(self._line)

    def get(self, name: str, default: Any = None) -> Any:
        """A field that this event may lack."""
        return getattr(self, name, default)

    def to_dict(self) -> dict[str, Any]:
        """The fields."""
        fields: dict[str, Any] = json.loads(self._line)
        return fields

    def to_json(self) -> str:
        """The line that ``markspace decode --json`` prints."""
        return self._line

    @property
    def picture(self) -> NDArray[np.uint8] | None:
        """A fax chart's rows, with 0 for black and 255 for white."""
        import numpy as np

        if self._picture is None:
            return None
        width, pixels = self._picture
        return np.frombuffer(pixels, np.uint8).reshape(-1, width)
