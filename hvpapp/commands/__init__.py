"""The work of each command. `hvpapp.cli` declares their arguments."""
