"""Options on their way to the engine."""

import json
from collections.abc import Mapping
from typing import Any, SupportsFloat

from . import _markspace as native


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"an option must be text, a number, True or False, not {type(value).__name__}")


def as_json(options: Mapping[str, object]) -> str:
    try:
        return json.dumps(options, default=_plain, allow_nan=False, ensure_ascii=False)
    except ValueError:
        raise native.Error("an option is not a finite number") from None


def as_rate(rate: SupportsFloat) -> int:
    if isinstance(rate, str | bytes):
        raise TypeError(f"the sample rate must be a number, not {rate!r}")
    if not 1 <= float(rate) < 2**32:
        raise native.Error(f"{rate} Hz is no sample rate")
    return round(float(rate))


def modes(*, sending: bool = False) -> dict[str, dict[str, Any]]:
    """The modes that can be decoded, or with ``sending`` encoded, by name.

    Each has an ``about``, and ``settings``: a list with each option's ``name``, ``help`` and ``default``.
    """
    return {mode["name"]: mode for mode in json.loads(native.catalogue(sending))}
