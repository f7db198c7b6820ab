"""Collecting all that is in doubt about a file, so that one message can name every parameter that it needs."""

import contextlib
from collections.abc import Iterator


class Doubts(list[str]):
    @contextlib.contextmanager
    def noted(self) -> Iterator[None]:
        """Keep the message of a ValueError, and go on after the block."""
        try:
            yield
        except ValueError as error:
            self.append(str(error))

    def raise_any(self) -> None:
        if self:
            raise ValueError("\nAlso, ".join(self))
