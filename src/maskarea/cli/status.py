"""The exit statuses other than 0."""

FAILED = 1  # the layouts differ, or a rule does not pass
BAD_INPUT = 2
OWN_FAULT = 70  # Python itself would exit with 1
INTERRUPTED = 130
PIPE_CLOSED = 141  # what a shell reports for SIGPIPE
