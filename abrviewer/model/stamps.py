"""The id and the time that each edit and each entry of the log is given."""

import secrets
import time

_ID_BITS = 62  # so that an id fits a signed 64-bit column


def new_id() -> int:
    """Never 0, which stands for no edit."""
    return secrets.randbits(_ID_BITS) + 1


def now_us() -> int:
    """Microseconds since 1970, UTC."""
    return time.time_ns() // 1000
