"""The functions of the Python interface. `pysnopt_cli` exports them."""
