"""Notices, as warnings."""

import inspect
import os
import warnings
from collections.abc import Iterable

_PACKAGE = os.path.dirname(__file__) + os.sep


class Notice(UserWarning):
    """Something that was guessed or ignored, or a reason to doubt an image.

    >>> import warnings, sinoptic
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", sinoptic.Notice)
    """


def give(notices: Iterable[str]) -> None:
    """Warns of each, at the user's own line."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    for notice in notices:
        warnings.warn(notice, Notice, stacklevel=level)
