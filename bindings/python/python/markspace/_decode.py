"""Samples and files in, events out."""

from __future__ import annotations

import os
import warnings
from collections import deque
from datetime import datetime
from typing import TYPE_CHECKING, Self, SupportsFloat

from . import _markspace as native
from ._event import Event
from ._options import as_json, as_rate
from ._samples import Samples

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Instants that are converted at once, which bounds the copy and lets Ctrl-C through.
_BLOCK = 1 << 16


class Decoder:
    """Decodes a stream of samples, in blocks of any length.

    ``rate`` is in Hz. The options are those of the mode and of the input, such as ``baud=50``,
    ``channels=2``, or for IQ ``iq=True, iq_centre="439.5M", tune="439.9875M"``. Other threads run
    while it works.
    """

    def __init__(self, mode: str, rate: SupportsFloat, **options: object) -> None:
        self._native = native.Decoder(as_json({**options, "mode": mode}), as_rate(rate))
        self._is_iq, self._channels = self._native.layout()

    def process(self, samples: ArrayLike) -> list[Event]:
        """Takes the next samples, and returns the events that they complete.

        They may be floats, integers or a list. IQ is complex, or I and Q in turn. Several channels
        are interleaved, or are the columns of an array.
        """
        given = Samples.of(samples)
        if given.is_iq and not self._is_iq:
            raise native.Error("complex samples are IQ, so the decoder needs iq=True")
        if given.channels not in (1, self._channels):
            raise native.Error(
                f"the samples have {given.channels} channels, but the decoder {self._channels}"
            )
        blocks = (given.values(slice(at, at + _BLOCK)) for at in range(0, len(given.rows), _BLOCK))
        return [Event(*plain) for block in blocks for plain in self._native.process(block)]

    def pause(self, *, long: bool = False) -> list[Event]:
        """When a live input stalls, returns the finished messages; with ``long``, those cut off too.

        The signal may go on afterwards, and no event is given twice.
        """
        return [Event(*plain) for plain in self._native.pause(long)]

    def flush(self) -> list[Event]:
        """At the end of the input, returns the last events. Any samples after that are a new input."""
        return [Event(*plain) for plain in self._native.flush()]

    def set_time_of_day(self, time: datetime | float) -> None:
        """Says when the next sample was taken, so that events have ``utc``. It takes `time.time` too."""
        self._native.set_time_of_day(time.timestamp() if isinstance(time, datetime) else time)

    @property
    def hints(self) -> list[str]:
        """Why nothing, or not all, has been decoded. They are complete after `flush`."""
        return self._native.hints()


def decode(samples: ArrayLike, rate: SupportsFloat, mode: str = "auto", **options: object) -> list[Event]:
    """Decodes a whole signal. Complex samples are IQ, and the columns of an array are channels.

    The options are those of `Decoder`.
    """
    given = Samples.of(samples)
    layout = {"iq": True} if given.is_iq else {"channels": given.channels} if given.channels > 1 else {}
    decoder = Decoder(mode, rate, **{**layout, **options})
    return decoder.process(given.rows) + decoder.flush()


class FileEvents:
    """The events of a file, which is read as they are asked for."""

    def __init__(self, path: str | os.PathLike[str], options: str) -> None:
        if isinstance(path, bytes | bytearray):
            raise TypeError("give a file's path, as text or a Path, and not its bytes")
        self._name = os.fsdecode(path)
        self._ready: deque[Event] = deque()
        try:
            self._native = native.File(self._name, options)
        except OSError as error:
            error.filename = self._name
            raise
        except native.Error as error:
            raise native.Error(f"{self._name}: {error}") from None

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Event:
        while not self._ready:
            try:
                step = self._native.step()
            except native.IncompleteError as error:
                warnings.warn(f"{self._name}: {error}", stacklevel=2)
                continue
            except native.Error as error:
                raise native.Error(f"{self._name}: {error}") from None
            if step is None:
                raise StopIteration
            self._ready.extend(Event(*plain) for plain in step)
        return self._ready.popleft()

    @property
    def hints(self) -> list[str]:
        """If the file gave no event, the reasons why."""
        return self._native.hints()

    @property
    def assumed(self) -> str:
        """What was taken from an SDR recording's name or notes, as the program's options."""
        return self._native.assumed()


def decode_file(path: str | os.PathLike[str], mode: str = "auto", **options: object) -> FileEvents:
    """Decodes any audio file or SDR recording, and by default finds the mode.

    The options are those of `Decoder`, and for headerless samples ``format`` and ``rate``. A file that
    is cut off gives what it holds, and a warning.
    """
    return FileEvents(path, as_json({**options, "mode": mode}))
