"""Two optional figures of a result: the degrees of freedom of u, and its shared part."""

from collections.abc import Iterator
from decimal import Decimal

from documents.i18n import gettext as _
from documents.notation import written
from documents.values import is_left_out

OPTIONAL = ("u_shared", "dof")  # as roles of columns, and as fields of a result
_INFINITE = {"inf", "inf.", "+inf", "infinite", "infinity", "∞", "+∞"}


def is_unstated(role: str, text: str) -> bool:
    """Infinitely many degrees of freedom are kept as none."""
    return is_left_out(text) or (role == "dof" and text.strip().casefold() in _INFINITE)


def optional_faults(
    U: Decimal | None, k: Decimal, u_shared: Decimal | None, dof: Decimal | None
) -> Iterator[tuple[str, str]]:
    """Give each fault with the role of the figure that has it."""
    if dof is not None and dof < 1:
        yield "dof", _("The degrees of freedom must be at least 1. Leave them out if infinite.")
    elif dof is not None and not U:
        yield "dof", _("Degrees of freedom belong to an uncertainty. Give U, or leave them out.")
    if u_shared is None:
        return
    if u_shared < 0:
        yield "u_shared", _("The shared part of u cannot be negative.")
    elif not U:
        yield "u_shared", _("The shared part is a part of u. Give U, or leave it out.")
    elif U > 0 < k and u_shared * k > U:
        message = _(
            "The shared part, %(shared)s, is more than the whole of u = U/k = %(u)s. Give it as a "
            "standard uncertainty, in the unit of U."
        )
        yield "u_shared", message % {"shared": written(u_shared), "u": f"{U / k:.6g}"}
