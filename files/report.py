"""The report of one storm."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from ..common.arrays import Floats
from ..parameters.palettes import SHEET_COLOURS
from ..parameters.units import Units
from . import figures
from .maps import Backdrop, Map, classes
from .page import image, page, section, table
from .vectors import Layer

COMPARED = ("sediment_yield_kg", "gully_detached_kg")
WORST = 10  # gullies in the table


@dataclass(frozen=True)
class ReportData:
    title: str
    summary: Mapping[str, Any]
    ground: Backdrop
    hillslope_erosion: Floats
    lines: Layer  # of the segments
    segments: Mapping[str, Floats]
    gullies: Mapping[str, Floats]
    outlets: Mapping[str, Floats]
    times: Floats
    rain: Floats
    discharge: Floats  # (step, outlet)
    sediment: Floats
    remedies: Mapping[str, Mapping[str, float]]  # the totals under each


def _lead(summary: Mapping[str, Any]) -> str:
    show = Units.of(summary).show

    def tonnes(kg: float) -> str:
        return f"<b>{show(abs(kg), 'kg')}</b> ({show(abs(kg) / 1000 / summary['area_ha'], 't/ha')})"

    net, sheet = summary["gully_net_kg"], summary["hillslope_sediment_kg"] - summary["run_on_sediment_kg"]
    gullies = "No gully forms."
    if count := summary["gully_count"]:
        gullies = (
            f"The {'gully' if count == 1 else f'{count} gullies'}, {show(summary['gully_length_m'], 'm')} in all, "
            f"{'lose' if net >= 0 else 'gain'}{'s' if count == 1 else ''} {tonnes(net)} of soil."
        )
        cut, settled = summary["gully_detached_kg"], summary["gully_deposited_kg"]
        if settled > 0.05 * cut:  # otherwise one gully could seem to lose more than all together
            gullies += f" That is net: the flow cuts {show(cut, 'kg')}, and leaves {show(settled, 'kg')} of sediment."
    upslope = ""
    if summary["run_on_area_ha"]:
        upslope = (
            f" Another {show(summary['run_on_area_ha'], 'ha')} drain into the field, and bring "
            f"{show(summary['run_on_sediment_kg'], 'kg')} of sediment."
        )
    return (
        f"A storm of {show(summary['rain_mm'], 'mm')} "
        f"falls on {show(summary['area_ha'], 'ha')}. "
        f"{gullies} The slopes {'lose' if sheet >= 0 else 'gain'} {tonnes(sheet)} by sheet and rill flow.{upslope}"
    )


def _answers(data: ReportData, worst: Floats) -> str:
    """Where, how wide and deep, and what would help."""
    show, gullies, before, answers = data.ground.units.show, data.gullies, data.summary, []
    if worst.size:
        first = {name: values[worst[0]] for name, values in gullies.items()}
        answers += [
            f"<b>Where:</b> gully {first['gully_id']} on the map is the worst. "
            f"It is {show(first['length_m'], 'm')} long, "
            f"and {'loses' if first['net_kg'] >= 0 else 'gains'} {show(abs(first['net_kg']), 'kg')}.",
            f"<b>How big:</b> up to {show(gullies['width_m'].max(), 'm')} wide and "
            f"{show(gullies['depth_m'].max(), 'depth')} deep.",
        ]
    rows = [
        (name, *(f"{100 * (after[key] / before[key] - 1):+.0f} %" if before[key] > 0 else "" for key in COMPARED))
        for name, after in data.remedies.items()
    ]
    helps = table(("What would help, in this storm", "Sediment yield", "Cut from gullies"), rows) if rows else ""
    return "".join(f"<p>{answer}</p>" for answer in answers) + (
        helps or "<p>To see what would help, run Compare practices.</p>"
    )


def _gullies(data: ReportData, worst: Floats) -> list[str]:
    gullies, units = data.gullies, data.ground.units
    columns = {"net_kg": "kg", "length_m": "m", "width_m": "m", "depth_m": "depth", "area_ha": "ha", "peak_m3s": "m3/s"}
    rows = [
        (gullies["gully_id"][i], *(units.show(gullies[key][i], unit) for key, unit in columns.items())) for i in worst
    ]
    own = {name: values[data.segments["gully_id"] == rows[0][0]] for name, values in data.segments.items()}
    return [
        section(
            "Worst gullies",
            "",
            table(("Gully", "Soil loss", "Length", "Widest", "Deepest", "Drains", "Peak flow"), rows),
        ),
        section(f"Long profile of gully {rows[0][0]}", "", image(figures.long_profile(own, units), "Long profile")),
    ]


def _outflow(data: ReportData) -> list[str]:
    show = data.ground.units.show
    outlet, caption = 0, "All the runoff, as it leaves the slopes."
    if data.outlets["outlet_id"].size:
        outlet = 1
        caption = (
            f"Outlet 1, the largest of {data.outlets['outlet_id'].size}, drains "
            f"{show(data.outlets['area_ha'][0], 'ha')} (ends at: {data.outlets['ends_at'][0]})."
        )
    graphs = figures.outlet_graphs(
        data.times, data.rain, data.discharge[:, outlet], data.sediment[:, outlet], data.ground.units
    )
    return ["<h2>Hydrograph and sediment graph</h2>", f"<p>{escape(caption)}</p>", image(graphs, "Outlet graphs")]


def render_report(data: ReportData) -> str:
    summary = data.summary
    worst = np.argsort(-data.gullies["net_kg"], kind="stable")[:WORST]
    drawing, sheet = Map(data.ground), data.ground.units.scaled(10 * data.hillslope_erosion, "t/ha")
    key = data.ground.units.label("Sheet and rill erosion", "t/ha") + "; deposition is negative"
    drawing.raster(sheet, key, **classes(SHEET_COLOURS, sheet[data.ground.field]))
    drawing.gullies(data.lines)
    courses, ids = drawing.courses(data.lines), data.segments["gully_id"]
    drawing.label({str(number): courses[np.searchsorted(ids, number)][0] for number in data.gullies["gully_id"][worst]})
    parts = [
        _answers(data, worst),
        image(drawing.figure, "Map of gullies and of sheet and rill erosion"),
        *(_gullies(data, worst) if worst.size else []),
        *_outflow(data),
    ]
    return page(f"Gully erosion: {data.title}", _lead(summary), summary, parts, 2)
