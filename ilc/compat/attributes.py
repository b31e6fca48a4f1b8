"""Give the models the released attributes that today's code must not ask."""

from ilc.models.rounds import Round

Round.has_measurands = property(lambda round: not round.reports_errors)  # type: ignore[attr-defined]
