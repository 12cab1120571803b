"""The functions behind the commands. `gtep_cli` exports the public ones."""
