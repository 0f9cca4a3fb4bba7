"""Shrink an LP before it is solved, and carry its solution back.

If rounding makes the judge refuse a restored optimum, the simplex method goes on with the original
from the restored basis. So it does for a ray, and for the least violation; under `Elastic mode 0` a
restored proof that passes is enough. A stop or a save gives a basis of the original.
"""
