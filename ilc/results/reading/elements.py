"""The chemical elements that are measured, by which a header is known to name a measurand."""

_SYMBOLS = (
    "H Li Be B C N O F Na Mg Al Si P S Cl K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Rb Sr Y "
    "Zr Nb Mo Ru Rh Pd Ag Cd In Sn Sb Te I Cs Ba La Ce Pr Nd Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W "
    "Re Os Ir Pt Au Hg Tl Pb Bi Th U"
)
_NAMES = (
    "aluminium aluminum antimony arsenic barium beryllium bismuth boron cadmium calcium carbon "
    "chlorine chromium cobalt copper fluorine gold iodine iron lead lithium magnesium manganese "
    "mercury molybdenum nickel nitrogen phosphorus platinum potassium selenium silicon silver "
    "sodium strontium sulfur sulphur thallium tin titanium uranium vanadium zinc"
)
_KNOWN_SYMBOLS, _KNOWN_NAMES = set(_SYMBOLS.split()), set(_NAMES.split())


def is_element(name: str) -> bool:
    return name in _KNOWN_SYMBOLS or name.casefold() in _KNOWN_NAMES
