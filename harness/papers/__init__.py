"""`reproduce`: each paper's experiments. It may import `traffic`, `studies` and all below them."""
