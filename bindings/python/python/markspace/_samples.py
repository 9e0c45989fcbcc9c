"""Arrays as users have them, and as the engine takes them.

NumPy is imported only here and when it is needed, because decoding a file does not need it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from ._markspace import Error

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


class Samples(NamedTuple):
    """An array that has been checked, with an instant in each row."""

    rows: NDArray[Any]
    is_iq: bool

    @classmethod
    def of(cls, samples: ArrayLike) -> Samples:
        import numpy as np

        if isinstance(samples, str | bytes | bytearray) or getattr(samples, "format", None) == "B":
            raise TypeError("samples must be numbers; numpy.frombuffer(data, 'int16') reads bytes as such")
        array = np.asarray(samples)
        if array.dtype.kind not in "fiuc":
            raise TypeError(f"samples must be numbers, not {array.dtype}")
        if array.ndim not in (1, 2):
            raise Error(f"samples must have one dimension, or two for channels, not {array.ndim}")
        rows = array[:, None] if array.ndim == 1 else array
        is_iq = array.dtype.kind == "c"
        if not 1 <= rows.shape[1] <= (1 if is_iq else 64):
            raise Error(f"samples of shape {array.shape} must have the instants first, and then the channels")
        return cls(rows, is_iq)

    @property
    def channels(self) -> int:
        """The values for each instant."""
        return 2 if self.is_iq else int(self.rows.shape[1])

    def values(self, instants: slice = slice(None)) -> NDArray[np.float32]:
        """Interleaved, with 1 for full scale."""
        import numpy as np

        rows = self.rows[instants]
        with np.errstate(over="ignore"):
            values = np.ascontiguousarray(rows, np.complex64 if self.is_iq else np.float32)
        if rows.dtype.kind in "iu":
            # A list of Python's integers becomes 64 bits wide, and most likely holds 16-bit audio.
            full = 2.0 ** (8 * rows.itemsize - 1) if rows.itemsize < 8 else 32768.0
            values = (values - full * (rows.dtype.kind == "u")) / full
        return values.reshape(-1).view(np.float32)


def as_array(data: bytearray, is_iq: bool) -> NDArray[Any]:
    import numpy as np

    return np.frombuffer(data, np.complex64 if is_iq else np.float32)
