"""Read a plot back from its SVG, in points from its top left corner."""

import re
from xml.etree import ElementTree

import numpy as np


def runs(figure, colour, painted="stroke", **attributes):
    """Each run of spots in the paths of that colour."""
    wanted = {painted: colour, **{f"stroke-{name}": x for name, x in attributes.items()}}
    found = []
    for path in ElementTree.fromstring(figure.svg).findall(".//{*}path"):
        if wanted.items() <= path.attrib.items():
            found += map(_spots, path.get("d").split("M")[1:])
    return found


def _spots(run):
    steps = []
    for command, numbers in re.findall(r"([Mlhv])([-\d. ]+)", f"M{run}"):
        step = [float(x) for x in numbers.split()]
        steps.append({"h": [*step, 0], "v": [0, *step]}.get(command, step))
    return np.cumsum(steps, axis=0) / 10


def middles(found):
    return [(run.min(axis=0) + run.max(axis=0)) / 2 for run in found]


def levels(figure, colour):
    lines = runs(figure, colour)
    return sorted(run[0, 1] for run in lines if np.ptp(run[:, 0]) > 50 and not np.ptp(run[:, 1]))


def words(figure):
    return [text.text for text in ElementTree.fromstring(figure.svg).findall(".//{*}text")]
