"""The `terrain` study."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats
from ..common.constants import HECTARE, METRES_PER_UNIT
from ..common.feedback import Log
from ..common.neighbours import OUTLET
from ..files import wkb
from ..files.rasters import Raster
from ..files.vectors import Layer
from ..parameters.settings import FlowpathSettings
from ..terrain import lines
from ..terrain.branches import Branch, trace_branches
from .request import Findings, Request
from .site import Site, load_site


def branch_layer(site: Site, branches: list[Branch], id_name: str, **more: Floats) -> Layer:
    """Branches as lines. Each is numbered from 1, and names the one that it joins, or 0."""
    last_own = np.array([branch.cells[-2 if branch.joins >= 0 else -1] for branch in branches], int)
    columns = {
        id_name: np.arange(1, len(branches) + 1),
        "joins_id": np.array([branch.joins + 1 for branch in branches], int),
        "length_m": np.array([lines.length(branch.points) for branch in branches], float),
        "area_ha": site.terrain.area_at(last_own) / HECTARE,
        **more,
    }
    shapes = [wkb.line(site.grid.to_map(branch.points)) for branch in branches]
    return Layer("LineString", site.grid.crs, shapes, columns)


def run(request: Request, log: Log) -> Findings:
    site = load_site(request, log, log.stage("Conditioning the DEM", 0, 85))
    terrain, field = site.terrain, site.domain.field
    leaves = field & ((terrain.receiver == OUTLET) | ~field[terrain.receiver])
    totals = {
        "area_ha": site.hectares(field),
        "run_on_area_ha": site.hectares(site.domain.modelled & ~field),
        "cell_size_m": terrain.cell_size,
        "outlet_count": int(leaves.sum()),
        "largest_catchment_ha": float(terrain.area_at(leaves).max() / HECTARE),
    }

    def flowpaths() -> Layer:
        marked = field & terrain.drains(request.settings(FlowpathSettings).flowpath_area_ha * HECTARE)
        return branch_layer(site, trace_branches(terrain, marked), "flowpath_id")

    products = {
        # Whole, in double precision and in the input's unit, so that it can stand in for the DEM.
        "conditioned_dem": lambda: Raster(
            site.grid, terrain.heights / METRES_PER_UNIT[site.z_unit], "height", site.z_unit
        ),
        "direction": lambda: Raster(
            site.grid, np.where(field, terrain.directions(), 255).astype(np.uint8), "1 east, clockwise to 128; 0 outlet"
        ),
        "area_d8": lambda: site.raster(terrain.area_at(), "contributing area", "m2"),
        "area_mfd": lambda: site.raster(terrain.spread_area(), "contributing area", "m2"),
        "slope": lambda: site.raster(terrain.slope, "slope", "m/m"),
        "curvature": lambda: site.raster(terrain.curvature, "plan curvature, positive in swales", "1/m"),
        "flow_length": lambda: site.raster(terrain.upslope_length(), "longest flowpath from upslope", "m"),
        "flowpaths": flowpaths,
    }
    return Findings(request.summary(totals, log), products)
