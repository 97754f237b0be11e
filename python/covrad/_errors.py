"""The exceptions that are ours. Bad input raises a plain `ValueError` or `TypeError`."""

from typing import Any


class LimitError(ValueError):
    """The input passes a stated limit of covrad."""

    __module__ = "covrad"


class CheckError(ValueError):
    """A certificate is rejected, or a proof fails."""

    __module__ = "covrad"


class OutOfTime(TimeoutError):
    """The time limit has passed.

    `lower` and `upper` are proven bounds on the value that was asked for. For several values they
    are lists. They are `None` where there is no value to bound, as for a table or a proof.

    >>> try:
    ...     covrad.gap(range(1, 21), time_limit=0.5)
    ... except covrad.OutOfTime as stopped:
    ...     print(0 <= stopped.lower < stopped.upper)
    True
    """

    __module__ = "covrad"

    def __init__(self, message: str, lower: Any = None, upper: Any = None) -> None:
        super().__init__(message)
        self.lower, self.upper = lower, upper
