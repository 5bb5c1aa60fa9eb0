"""The two errors that are the user's to mend, and so are shown as one line."""


class InputError(ValueError):
    """A setting, file or argument is wrong. The message names it and the fix."""


class PlanError(ValueError):
    """A plan or a schedule breaks a rule. It names the frame, the flow, the UE and the rule."""
