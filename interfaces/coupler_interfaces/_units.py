"""Constants that convert between the units of the contracts."""

import math

GRAMS_PER_TONNE = 1e6
#: The Earth's mean radius in km.
EARTH_RADIUS = 6371.0
#: Along a meridian. Along a parallel, multiply by the cosine of the latitude.
KILOMETRES_PER_DEGREE = math.radians(EARTH_RADIUS)
