"""The network of a GSM export, or of one with plain channel numbers. It imports `assembly` and what that does."""
