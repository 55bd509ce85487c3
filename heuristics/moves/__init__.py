"""The arrays and incremental scores that searches share. It imports only `instances`."""
