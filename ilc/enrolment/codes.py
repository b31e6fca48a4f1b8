import re
import secrets

from ilc.models.rounds import Round

# No I or O to mistake for digits, and no E for a spreadsheet to take as an exponent.
_LETTERS = "ABCDFGHJKLMNPQRSTUVWXYZ"


def is_of_a_draw(code: str) -> bool:
    """Tell a code that `draw_code` gave from one that a program brought with it."""
    return bool(re.fullmatch(f"[{_LETTERS}][1-9][0-9]([0-9]{{2}})?", code))


def draw_code(round: Round) -> str:
    """Draw an unused code, such as K47, that says nothing of the order of enrolment."""
    taken = set(round.participations.values_list("code", flat=True))
    lowest = 10 if len(taken) < 1500 else 1000
    while True:
        code = f"{secrets.choice(_LETTERS)}{lowest + secrets.randbelow(9 * lowest)}"
        if code not in taken:
            return code
