"""Subcommands of `ringtrial`: each has `add_arguments(parser)` and `run(arguments)`."""
