"""One job (read, solve, write), and batches of them."""
