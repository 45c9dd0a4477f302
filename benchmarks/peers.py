"""Time one peer, in the peers' own environment. Usage: peers.py NAME FILE. Prints the median seconds.

Imports, compiling and reading the DEM are not timed, except that Whitebox reads its file only when a tool runs.
"""

from __future__ import annotations

import statistics
import sys
import timeit
from typing import Any, Callable

import numpy as np


def whitebox(path: str) -> Callable[[], Any]:
    import whitebox_workflows

    environment = whitebox_workflows.WbEnvironment()
    dem, tools = environment.read_raster(path), environment.hydrology
    breach, accumulate = tools.depressions_storage.breach_depressions_least_cost, tools.flow_routing.d8_flow_accum
    return lambda: accumulate(input=breach(dem=dem, max_dist=80, flat_increment=1e-6))


def pyflwdir(path: str) -> Callable[[], Any]:
    import pyflwdir as peer
    import rasterio

    with rasterio.open(path) as source:
        heights = source.read(1, masked=True).filled(-9999)
    peer.from_dem(heights[:50, :50].copy(), nodata=-9999).upstream_area()
    return lambda: peer.from_dem(heights, nodata=-9999).upstream_area()


def topotoolbox(path: str) -> Callable[[], Any]:
    import topotoolbox as peer

    dem = peer.read_tif(path)
    return lambda: peer.FlowObject(dem).flow_accumulation()


def landlab(_: str) -> Callable[[], Any]:
    """2,000 nodes for 50 steps. It routes water only."""
    from landlab import RasterModelGrid
    from landlab.components import KinwaveImplicitOverlandFlow

    grid = RasterModelGrid((102, 22), xy_spacing=5.0)
    grid.add_field("topographic__elevation", 0.02 * np.array(grid.y_of_node), at="node")
    wave = KinwaveImplicitOverlandFlow(grid, runoff_rate=50.0)
    wave.run_one_step(20.0)
    return lambda: [wave.run_one_step(20.0) for _ in range(50)]


if __name__ == "__main__":
    work = {"whitebox": whitebox, "pyflwdir": pyflwdir, "topotoolbox": topotoolbox, "landlab": landlab}[sys.argv[1]](
        sys.argv[2]
    )
    print(statistics.median(timeit.repeat(work, number=1, repeat=3)))
