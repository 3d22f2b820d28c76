"""From a run that fails to a short one, and to what went wrong in it."""
