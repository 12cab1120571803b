"""The `gtep` command. Only this package prints."""
