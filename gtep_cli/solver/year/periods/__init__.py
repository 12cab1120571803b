"""A year cut into periods, and how one of them is operated."""
