"""An interactive course on why water networks fail, and the library under it.

The science is in `breaks`, `hydraulics`, `reliability`, `buried`, `seismic`, `condition` and
`renewal`. `tables` reads users' files and presents results, and `ui` is what lessons are made of.
Units are SI, with ages in years. Results carry `warnings`, and bad input raises `InputError`.

>>> from breaklab.breaks import fit
>>> from breaklab.tables import sample_town
>>> fit(sample_town("Gatineau").histories, intervals=False).identified
True
"""

from breaklab._errors import InputError

__all__ = ["InputError"]
__version__ = "0.1.0"
