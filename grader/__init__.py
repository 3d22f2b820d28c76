"""All that handles a student's code. docs/architecture.md follows a submission through it."""
