"""The result: its dataset, tables and directory, and the ways to compare, verify and report it."""
