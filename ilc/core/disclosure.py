"""What a report may show of each laboratory. Tables, plots, the API and bundles all ask here."""

from typing import Literal

from msgspec.structs import replace

from ilc.core.snapshot import Snapshot

# From most to least: names and dates, results by code, d and U(d) by code, and scores by code.
Extent = Literal["names", "results", "degrees", "scores"]


def extent_of(snapshot: Snapshot) -> Extent:
    disclosure = snapshot.inputs.disclosure
    if disclosure == "named":
        return "names"
    if disclosure == "scores-only" or (not disclosure and snapshot.date_dependent):
        return "scores"
    # A result would tell its loop, and several would tell the pilot and the links.
    return "degrees" if snapshot.has_loops_or_repeats else "results"


def for_staff(snapshot: Snapshot) -> Snapshot:
    """Lift a limit to scores only, so that the staff get every plot of the results."""
    if extent_of(snapshot) != "scores":
        return snapshot
    return replace(snapshot, inputs=replace(snapshot.inputs, disclosure="coded"))


def is_named(snapshot: Snapshot) -> bool:
    return extent_of(snapshot) == "names"


def is_veiled(snapshot: Snapshot, staff: bool = False) -> bool:
    """Tell whether results and their own reference values must stay out."""
    return not staff and extent_of(snapshot) in ("degrees", "scores")


def shows_degrees(snapshot: Snapshot, staff: bool = False) -> bool:
    """Tell whether each code's deviation may stand with its uncertainty."""
    return staff or extent_of(snapshot) != "scores"


def shows_dates(snapshot: Snapshot, staff: bool = False) -> bool:
    """Tell whether a code may stand beside a date, a loop or one of its measurements."""
    return staff or is_named(snapshot)
