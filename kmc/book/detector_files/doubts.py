"""Collecting all that is in doubt about a file, so that one message can name every parameter that it needs."""

import contextlib
from collections.abc import Iterator


class Doubts:
    def __init__(self) -> None:
        self._messages: list[str] = []

    def __len__(self) -> int:
        return len(self._messages)

    @contextlib.contextmanager
    def noted(self) -> Iterator[None]:
        """Keep the message of a ValueError, and go on after the block."""
        try:
            yield
        except ValueError as error:
            self._messages.append(str(error))

    def raise_any(self) -> None:
        if self._messages:
            raise ValueError("\nAlso, ".join(self._messages))
