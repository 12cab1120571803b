"""From a case dataset to linopy models. No files are read and nothing is solved here."""
