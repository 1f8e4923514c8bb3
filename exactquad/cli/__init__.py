"""The command line: arguments in, exit code out. Each command imports its work when it runs."""
