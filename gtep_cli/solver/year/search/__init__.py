"""The rounds that find a plan and the links between its periods."""
