"""Print the comparisons of docs/validation.md that are not tests.

Usage: validation.py [scenarios] [treynor] [kansas]. All three by default.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import shapely.geometry

from gullycast import api
from gullycast.common.feedback import Log
from gullycast.files.rasters import Grid, Raster, RasterFile, read_band, write_raster
from gullycast.files.regrid import utm
from gullycast.files.tables import write_table
from gullycast.files.vectors import Layer, write_layer
from gullycast.studies.outlines import outlined
from gullycast.terrain.model import Terrain

TREYNOR = Path(__file__).resolve().parents[2] / "shared/data/treynor"
TREYNOR_FIT = ("conductivity", "drainage", "roughness", "clock")
# Karimov (2017), table 3.2: period, hours from one before the rain to the peak, hours of runoff, saturation, peak m3/s.
EVENTS = (
    (2, 4, 6.7, 0.84, 0.038), (2, 10, 5.5, 0.96, 0.014), (2, 2, 4, 0.89, 0.017), (2, 4, 8.3, 0.83, 0.010),
    (3, 3, 8.8, 0.91, 0.013), (3, 2, 5.3, 0.80, 0.062), (8, 3, 4, 0.75, 0.019), (10, 5, 8, 0.85, 0.011),
    (10, 6, 6, 0.83, 0.005), (10, 7, 17.8, 0.81, 0.018), (13, 3, 5, 0.76, 0.018), (14, 4, 6.2, 0.75, 0.121),
)  # fmt: skip
# Table 3.1, in kg: sediment from the slopes, and the loss of headcut and channel together. Period 14 has no row.
PERIODS = {2: (831, 769), 3: (687, 107), 8: (542, -1081), 10: (228, 2169), 13: (313, -223), 14: (0, None)}


def show(*rows: Any) -> None:
    print(
        *("| " + " | ".join(map(str, row)) + " |" for row in (rows[0], ["---"] * len(rows[0]), *rows[1:])), "", sep="\n"
    )


def kansas_scenarios(folder: Path) -> api.Result:
    """A 1.2 ha swale, 300 m long at 0.6 %, whose last 19 m are a gully at 1.7 %."""
    grid = Grid((300, 40), 600_000.0, 4_250_000.0, 1.0, 1.0, utm(14))
    y, x = np.indices(grid.shape) + 0.5
    heights = 450 - 0.006 * y - 0.011 * np.maximum(y - 270, 0) + 0.01 * np.abs(x - 20.5)
    write_raster(folder / "swale.tif", Raster(grid, heights, "height", "m"))
    line = shapely.geometry.LineString(grid.to_map(np.array([(20.5, 280.5), (20.5, 299.5)])))
    write_layer(folder / "gully.gpkg", "gully", Layer("LineString", grid.crs, [line.wkb], {"id": np.ones(1, int)}))
    return api.scenarios(
        folder / "swale.tif", trajectories=folder / "gully.gpkg", saturations=(0.7, 0.95), peak_intensity_mm_h=307.3,
        preset="karimov", segment_length_m=1, ranked_reaches=0, out=folder / "scenarios", report=False,
    )  # fmt: skip


def scenarios(folder: Path) -> None:
    cases = kansas_scenarios(folder).summary["cases"]
    rows = []
    for start in range(0, len(cases), 7):
        first, *_, last = own = cases[start : start + 7]
        cuts = [case["sediment_yield_reduction_pct"] for case in own]
        rows.append([
            first["practice"], first["saturation"],
            *(f"{first[key]:,.0f} to {last[key]:,.0f}" for key in ("sediment_yield_kg", "gully_net_kg")),
            f"{min(cuts):.0f} to {max(cuts):.0f}",
        ])  # fmt: skip
    show(("practice", "saturation", "total loss, kg", "gully loss, kg", "reduction of the total, %"), *rows)


def treynor_fit(folder: Path, data: Path = TREYNOR, **settings: Any) -> api.Result:
    """The catchment is that of the cell which drains closest to the gauge's 30.4 ha."""
    found = api.terrain(data / "treynor_rawDEM.tif", out=folder / "terrain")
    band = read_band(RasterFile(str(found.files["conditioned_dem"])))
    terrain = Terrain(band.values, band.transform.a, 10.0)
    gauge = np.argmin(np.abs(terrain.area_at() - 30.4e4))
    inside = terrain.ends(np.arange(terrain.valid.size) == gauge) == gauge
    grid = Grid((len(band.values), terrain.columns), band.transform.c, band.transform.f, band.transform.a, 1.0, "")
    shapes = outlined(grid, inside.__getitem__, Log().check)
    (folder / "basin.gpkg").unlink(missing_ok=True)
    write_layer(folder / "basin.gpkg", "basin", Layer("MultiPolygon", "", shapes, {"id": np.ones(1, int)}))
    hours, discharge = np.loadtxt(data / "June_20_1967_Observed_Discharge.txt", skiprows=6, usecols=(1, 5)).T
    times = (hours - hours[0]) * 3600
    write_table(folder / "flow.csv", {"time_s": times, "discharge_m3s": discharge})
    print(f"Treynor: {inside.sum() * terrain.cell_area / 1e4:.1f} ha")
    return api.calibrate(
        data / "treynor_rawDEM.tif", boundary=folder / "basin.gpkg", observed_hydrograph=folder / "flow.csv",
        rain=data / "June_20_67_rain_rates_ORIG.txt", rain_step_minutes=1, rain_form="intensity", rain_unit="mm",
        out=folder / "fit", **{"soil": "silt-loam", "management": "bare", **settings},
    )  # fmt: skip


def treynor(folder: Path) -> None:
    keys = [f"{name}_{when}" for name in ("nse", "kge", "bias_pct") for when in ("before", "after")]
    for fit in (TREYNOR_FIT, TREYNOR_FIT[:-1]):
        summary = treynor_fit(folder, fit=fit).summary
        show(("rows", *keys), *([row["observations"], *(f"{row[k]:.2f}" for k in keys)] for row in summary["scores"]))
        print(*summary["parameters"], *summary["warnings"], "", sep="\n")


def kansas(folder: Path) -> None:
    """Each hydrograph is a triangle, and shares its period's hillslope sediment by volume."""
    write_table(folder / "gully.csv", {"length_m": np.ones(19), "slope": np.full(19, 0.017)})
    models = ("constant", "moisture-rate", "seepage")
    losses = {period: np.zeros(len(models)) for period in PERIODS}
    for period, to_peak, hours, saturation, peak in EVENTS:
        rise = min(to_peak - 1, hours * 3 / 8)
        start = to_peak - 1 - rise
        times = np.arange(0, (start + hours) * 3600 + 1, 120.0)
        # A trickle from the start of the rain tells the moisture-rate model when that was.
        flow = np.interp((times + 60) / 3600, (start, start + rise, start + hours), (1e-9, peak, 0))
        volume = sum(event[2] * event[4] * 1800 for event in EVENTS if event[0] == period)
        write_table(
            folder / "inflow.csv",
            {"time_s": times, "discharge_m3s": flow, "sediment_kg_s": flow * PERIODS[period][0] / volume},
        )
        settings: dict[str, Any] = {
            "preset": "karimov",
            "saturation": saturation,
            "erodible_depth_m": 1,
            "out": folder / "event",
        }
        losses[period] += [
            api.channel(folder / "gully.csv", folder / "inflow.csv", erodibility=model, **settings).summary[
                "gully_net_kg"
            ]
            for model in models
        ]
    show(("period", "measured", *models), *([p, PERIODS[p][1], *(f"{v:,.0f}" for v in losses[p])] for p in PERIODS))


if __name__ == "__main__":
    for name in sys.argv[1:] or ("scenarios", "treynor", "kansas"):
        if name == "treynor" and not TREYNOR.exists():
            print("Treynor is skipped: ../shared/data/treynor is absent.")
            continue
        with tempfile.TemporaryDirectory() as scratch:
            {"scenarios": scenarios, "treynor": treynor, "kansas": kansas}[name](Path(scratch))
