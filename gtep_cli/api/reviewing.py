"""`verify` and `report`: work on saved results."""
