"""The two ways in which a call can fail."""


class ModelError(ValueError):
    """A model, or an argument that goes with it, is not valid. The message names the cause."""


class ComputationError(RuntimeError):
    """The input is valid, but a computation failed or could not be finished."""
