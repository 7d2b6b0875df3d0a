"""Print, as JSON, what meshio finds in the VTU files that are named."""

import json
import sys

import meshio  # type: ignore[import-not-found, import-untyped, unused-ignore]


def read(path: str) -> dict[str, object]:
    """Return the arrays of one file."""
    grid = meshio.read(path)
    (block,) = grid.cells
    return {
        "time": grid.field_data["TimeValue"].item(),
        "fields": {name: values.item() for name, values in grid.field_data.items()},
        "type": block.type,
        "cells": block.data.tolist(),
        "points": grid.points.tolist(),
        **{name: values.tolist() for name, values in grid.point_data.items()},
        **{name: values[0].tolist() for name, values in grid.cell_data.items()},
    }


json.dump([read(path) for path in sys.argv[1:]], sys.stdout)
