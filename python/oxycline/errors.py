"""The ways in which Oxycline stops on purpose. The command line prints them without a traceback."""

from os import PathLike


class InputError(ValueError):
    """Bad input (exit status 2). The message names the file, the place in it and the cause."""

    def __init__(self, cause: str, file: str | PathLike[str] | None = None, place: str | None = None) -> None:
        super().__init__(": ".join(str(part) for part in (file, place, cause) if part is not None))


def other_format(found: object, ours: int, file: str | PathLike[str]) -> InputError:
    return InputError(f"has format version {found}, and this Oxycline reads {ours}; upgrade it", file)


class InputWarning(UserWarning):
    """Input that was used, but by a rule that the user should know about."""


class RunError(RuntimeError):
    """A run that could not go on (exit status 1). The output so far is kept."""


class Interrupted(BaseException):
    """A run that a signal stopped, after it had written a checkpoint. Like KeyboardInterrupt, it is no Exception."""

    def __init__(self, message: str, signal_number: int = 2) -> None:
        super().__init__(message)
        self.signal_number = signal_number
