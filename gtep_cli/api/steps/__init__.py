"""The steps that several commands share, from opening a case to summing up its result."""
