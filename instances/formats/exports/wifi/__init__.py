"""The network of a Wi-Fi export. It imports `assembly` and what that does."""
