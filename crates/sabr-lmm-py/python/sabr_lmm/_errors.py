"""The package's exceptions, each of which is also the built-in one that fits it."""


class SabrLmmError(Exception):
    """Any error from the library. The message names the place, the cause and the remedy."""


class InputError(SabrLmmError, ValueError):
    """The input is malformed, inconsistent or past a stated limit."""


class NumericalError(SabrLmmError, ArithmeticError):
    """The input is well formed, but the method cannot give an answer for it."""


class FileError(SabrLmmError, OSError):
    """A file could not be read or written."""


class SabrLmmWarning(UserWarning):
    """Something to know about a result, which also keeps it in ``warnings``."""
