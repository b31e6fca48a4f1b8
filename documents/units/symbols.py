"""The symbols that are converted, each with Pint's name for it.

Pint's own parser is not used. It evaluates expressions, and finds a unit in most short words:
"a" is a year, "C" a coulomb, "gr" a grain, "mil" an angle and "ppt" a picopint.
"""

PREFIXES = {"T": 12, "G": 9, "M": 6, "k": 3, "K": 3, "da": 1, "h": 2, "d": -1, "c": -2}
PREFIXES |= {"m": -3, "μ": -6, "u": -6, "n": -9, "p": -12, "f": -15}

# Spellings, and the prefixes in use. Mg, ML and MV are left out: they are mg, mL and mV in
# capitals far more often, and would be misread by a factor of 10⁹.
_UNITS = {
    "meter": ("m", "k d c m μ n p"),
    "gram": ("g", "k K d c m μ n p f"),
    "second": ("s sec", "m μ n p f"),
    "ampere": ("A", "k m μ n p f"),
    "kelvin": ("K", "m μ n"),
    "mole": ("mol", "k c m μ n p f"),
    "candela": ("cd", "k m"),
    "lumen": ("lm", "k m"),
    "lux": ("lx", "k m"),
    "hertz": ("Hz hz", "T G M k K m μ n"),
    "newton": ("N", "M k K da d c m μ n"),
    "pascal": ("Pa", "G M k K h da m μ"),
    "bar": ("bar Bar", "k m μ"),
    "joule": ("J", "G M k m μ n p"),
    "watt": ("W", "G M k K m μ n p"),
    "watt_hour": ("Wh", "G M k K m"),
    "volt": ("V", "k K m μ n p"),
    "ohm": ("Ω ohm Ohm ohms Ohms OHM", "T G M k K m μ n"),
    "siemens": ("S", "M k d m μ n p"),
    "farad": ("F", "m μ n p f"),
    "henry": ("H", "m μ n p"),
    "tesla": ("T", "m μ n"),
    "weber": ("Wb", "m μ"),
    "becquerel": ("Bq", "T G M k m μ"),
    "gray": ("Gy", "k c m μ n"),
    "sievert": ("Sv", "m μ n"),
    "liter": ("L l ℓ", "h d c m μ n p"),
    "radian": ("rad", "m μ n"),
    "degree": ("° deg", "m"),
    "arcminute": ("′ ' arcmin", ""),
    "arcsecond": ("′′ '' arcsec", ""),
    "grade": ("gon", "m"),
    "degree_Celsius": ("°C", "m"),
    "degree_Fahrenheit": ("°F", ""),
    "minute": ("min", ""),
    "hour": ("h", ""),
    "day": ("d day", ""),
    "metric_ton": ("t", ""),
    "angstrom": ("Å", ""),
    "inch": ("in inch", "μ"),
    "foot": ("ft", ""),
    "pound": ("lb", ""),
    "force_pound": ("lbf", ""),
    "force_kilogram": ("kgf", ""),
    "pound_force_per_square_inch": ("psi PSI", "k"),
    "standard_atmosphere": ("atm", ""),
    "torr": ("Torr torr", "m"),
    "millimeter_Hg": ("mmHg", ""),
    "inch_Hg": ("inHg", ""),
    "stokes": ("St", "c"),
}

# A symbol → Pint's name and a power of ten.
SYMBOLS: dict[str, tuple[str, int]] = {
    written + spelling: (name, PREFIXES.get(prefix, 0))
    for name, (spellings, prefixes) in _UNITS.items()
    for spelling in spellings.split()
    for prefix in ["", *prefixes.split()]
    for written in {prefix, prefix.replace("μ", "u")}
}
SYMBOLS |= {f"{prefix}C": ("coulomb", PREFIXES[prefix]) for prefix in "mμunpf"}
SYMBOLS |= {"cP": ("poise", -2), "mcg": ("gram", -6)}

# Parts of anything, as powers of ten. "ppt" is per thousand to some and per trillion to others.
SHARES = {"1": 0, "%": -2, "percent": -2, "‰": -3, "ppm": -6, "PPM": -6, "ppb": -9, "PPB": -9}

# Whole spellings that stand for others.
ALIASES = {
    "rpm": "1/min",
    "r/min": "1/min",
    "mPas": "mPa·s",
    "Ncm": "N·cm",
    "Nmm": "N·mm",
    **{f"{prefix}Nm": f"{prefix}N·m" for prefix in ("", "k", "d", "c", "m")},
    **dict.fromkeys(["%m/m", "%w/w", "wt%", "wt.%", "%wt", "mass%"], "g/100g"),
    **dict.fromkeys(["%v/v", "%V/V", "vol%", "vol.%", "%vol", "Vol.-%"], "L/100L"),
    "mol%": "mol/100mol",
    "ppmv": "μL/L",
    "ppmw": "mg/kg",
}

# Alike in base units, but never the same quantity.
APART = frozenset({"gray", "sievert"})

# For advice on a formula: an angle's unit in lower case, and its factor as one would type it.
TO_RADIANS = {
    **dict.fromkeys(["°", "º", "deg", "degree", "degrees", "grad"], "pi/180"),
    **dict.fromkeys(["'", "′", "arcmin"], "pi/10800"),
    **dict.fromkeys(['"', "″", "''", "arcsec"], "pi/648000"),
    **dict.fromkeys(["µrad", "μrad", "urad"], "1e-6"),
    "mrad": "1e-3",
    "gon": "pi/200",
}
