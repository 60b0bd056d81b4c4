"""The `wflo` command. Its modules import the heavy libraries only once a subcommand runs."""
