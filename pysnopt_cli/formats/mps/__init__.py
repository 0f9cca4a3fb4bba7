"""MPS and QPS files: `sections` scans the text into records, and `build` gives them meaning."""
