"""Messages in, samples out, and the channel that they may go through."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, SupportsFloat, TypeAlias

from . import _markspace as native
from ._options import as_json, as_rate
from ._samples import Samples, as_array

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    Message: TypeAlias = str | bytes | NDArray[np.uint8]

# Values that are made at once, which lets Ctrl-C through.
_BLOCK = 1 << 18


def _plain(message: Message) -> str | bytes | tuple[int, bytes]:
    if isinstance(message, str | bytes | bytearray):
        return message
    if getattr(message, "ndim", 0) == 2 and message.dtype == "uint8":
        return message.shape[1], message.tobytes()
    raise TypeError("a message must be text, bytes, or for fax a two-dimensional array of uint8")


class Encoder:
    """Turns messages into samples, as they are asked for.

    The options are those of the mode, ``level``, and for the packet modes ``iq=True``.
    """

    def __init__(self, mode: str, rate: SupportsFloat = 48000, **options: object) -> None:
        self._native = native.Encoder(as_json({**options, "mode": mode}), as_rate(rate))
        self._is_iq = options.get("iq") in (True, "true")

    def send(self, messages: Message | Iterable[Message]) -> None:
        """Queues one transmission. If a message cannot be sent, none is.

        Text is written as for the program, and each of its lines is a message. Bytes are a packet
        frame without its FCS, or Fusion data. An array is a fax chart, with 0 for black, and is
        scaled to the chart's width.
        """
        if isinstance(messages, str):
            messages = messages.replace("\r\n", "\n").removesuffix("\n").split("\n")
        many: Any = (
            [messages] if isinstance(messages, bytes | bytearray) or hasattr(messages, "ndim") else messages
        )
        self._native.send([_plain(message) for message in many])

    def fill(self, count: int | None = None) -> NDArray[Any]:
        """The next ``count`` samples, or all: ``float32``, or ``complex64`` for IQ. Fewer mean the end."""
        if count is not None and count < 0:
            raise native.Error(f"the count is {count}, but must be 0 or more")
        data, left = bytearray(), float("inf") if count is None else count << self._is_iq
        while block := self._native.fill(int(min(left - len(data) // 4, _BLOCK))):
            data += block
        return as_array(data, self._is_iq)


def encode(
    mode: str, messages: Message | Iterable[Message], rate: SupportsFloat = 48000, **options: object
) -> NDArray[Any]:
    """The whole signal of some messages. See `Encoder`."""
    encoder = Encoder(mode, rate, **options)
    encoder.send(messages)
    return encoder.fill()


def simulate(samples: ArrayLike, rate: SupportsFloat, **options: object) -> NDArray[Any]:
    """Puts audio or complex IQ through a simulated channel.

    The options are those of ``markspace simulate``, such as ``snr=6, fading="poor", seed=2``.
    """
    given = Samples.of(samples)
    if given.rows.shape[1] > 1:
        raise native.Error("the simulator takes one channel of audio, or complex IQ")
    return as_array(
        native.simulate(given.values(), as_rate(rate), given.is_iq, as_json(options)), given.is_iq
    )
