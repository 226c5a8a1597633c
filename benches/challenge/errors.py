"""The one error that the command line prints without a traceback."""


class HarnessError(Exception):
    """A fault in the arguments or the surroundings, which the user can mend."""
