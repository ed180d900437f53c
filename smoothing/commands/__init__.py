"""What each subcommand does. `cli.py` parses the arguments, and imports only the one that is asked for."""
