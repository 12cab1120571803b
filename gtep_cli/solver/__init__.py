"""From linopy models to solved plans. Progress leaves as events; nothing here prints."""
