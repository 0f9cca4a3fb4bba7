"""The major iterations of sparse SQP (Gill, Murray and Saunders, SIAM Review 47, 2005)."""
