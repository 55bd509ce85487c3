"""`reproduce`, and a folder of experiments for each paper. It may import `traffic`, `studies` and all below them."""
