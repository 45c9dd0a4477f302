"""The `locate` study."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats
from ..common.constants import HECTARE
from ..common.feedback import Log, Tick
from ..files import wkb
from ..files.vectors import Layer
from ..parameters.settings import INDICES, ChannelSettings, LocateSettings
from ..parameters.storms import Storm
from ..solvers.bed import make_bed
from ..solvers.overland import peak_excess
from ..terrain import lines
from ..terrain.branches import Branch
from ..terrain.indices import compute_index, threshold_of
from ..terrain.trajectories import ending, find_gullies
from .land import Land, load_land, load_storm
from .request import Findings, Request
from .site import Site, load_site
from .terrain import branch_layer


@dataclass(frozen=True)
class Located:
    index: Floats
    threshold: float
    gullies: list[Branch]


def sheet_flow_of(land: Land, storm: Storm) -> tuple[Floats, Floats, Floats]:
    """Each cell's peak excess, Manning's n and the whole shear at which its soil gives way."""
    bed = make_bed([(s.soil, s.practice) for s in land.surfaces], np.arange(len(land.surfaces)), ChannelSettings())
    excess = np.array([peak_excess(surface, land.saturation, storm) for surface in land.surfaces])
    return excess[land.surface], bed.manning_n[land.surface], (bed.critical_shear / bed.shear_share)[land.surface]


def locate(
    site: Site, settings: LocateSettings, weather: tuple[Land, Storm] | None, log: Log, tick: Tick, factor: float = 1.0
) -> Located:
    """`factor` multiplies the threshold; for the wetness index, the quantity under its logarithm."""
    sheet_flow = sheet_flow_of(*weather) if weather and settings.index == "overland-flow" else None
    index = compute_index(site.terrain, settings, sheet_flow)
    tick(0.6)
    threshold = threshold_of(index, site.domain.field, settings)
    threshold = threshold + float(np.log(factor)) if settings.index == "wetness" else threshold * factor
    how = (
        " (default)"
        if not settings.changed()
        else f" (percentile {settings.percentile:g})"
        if settings.percentile
        else ""
    )
    log.assume(f"Gullies start where the {settings.index} index reaches {threshold:.4g}{how}.")
    return Located(index, threshold, find_gullies(site.terrain, site.domain, index >= threshold, settings))


def run(request: Request, log: Log) -> Findings:
    settings = request.settings(LocateSettings)
    site = load_site(request, log, log.stage("Conditioning the DEM", 0, 50))
    weather = (load_land(request, site, log), load_storm(request, log)) if settings.index == "overland-flow" else None
    found = locate(site, settings, weather, log, log.stage("Locating gullies", 50, 85))
    gullies, terrain = found.gullies, site.terrain
    totals = {
        "area_ha": site.hectares(site.domain.field),
        "index_threshold": found.threshold,
        "gully_count": len(gullies),
        "gully_length_m": float(sum(lines.length(gully.points) for gully in gullies)),
    }

    def trajectories() -> Layer:
        ends = ["junction" if g.joins >= 0 else ending(terrain, site.domain, g.cells[-1], "flat") for g in gullies]
        return branch_layer(site, gullies, "gully_id", ends_at=np.array(ends, str))

    def heads() -> Layer:
        cells = np.array([gully.cells[0] for gully in gullies], int)
        columns = {
            "gully_id": np.arange(1, cells.size + 1),
            "area_ha": terrain.area_at(cells) / HECTARE,
            "slope": terrain.slope[cells].astype(float),
            "index": found.index[cells].astype(float),
        }
        return Layer("Point", site.grid.crs, wkb.points(site.grid.to_map(terrain.centres(cells))), columns)

    products = {
        "index_raster": lambda: site.raster(found.index, f"{settings.index} index", INDICES[settings.index][1]),
        "trajectories": trajectories,
        "heads": heads,
    }
    return Findings(request.summary(totals, log), products)
