from msgspec import Struct


class Hint(Struct, frozen=True):
    kind: str  # sign, factor, swap, nominal, identical or complement
    codes: list[str]  # none where it is about a reference calibration
    message: str
    measurands: list[str] = []  # by id, where it is about some and not all
