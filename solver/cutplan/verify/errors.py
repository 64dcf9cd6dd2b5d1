"""What the verifier raises."""


class InvalidPlanError(Exception):
    """The plan cannot be cut as it is written, or misstates what it makes or costs."""
