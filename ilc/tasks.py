from ilc.evaluation.jobs import evaluate_round
from ilc.reports.jobs import render_report

__all__ = ["evaluate_round", "render_report"]
