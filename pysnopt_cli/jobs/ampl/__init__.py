"""A solve on behalf of AMPL, Pyomo or JuMP: their keys in, and a .sol file out."""
