"""The sparse symmetric indefinite factorization P K P' = L D L'."""
