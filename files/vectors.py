"""Vector layers. Files are handled by geopandas, which must not run inside QGIS: there, layers come as `Features`."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from shapely.validation import make_valid
from shapely.wkb import loads

from ..common.arrays import Floats
from ..common.errors import GullyCastError

LAYER_MARK = "|layername="
NO_CRS = 'LOCAL_CS["Undefined Cartesian SRS",UNIT["metre",1]]'  # with none at all, a GeoPackage claims degrees
WORDS = {"lines": ("Line",), "polygons": ("Polygon",), "shapes": ("Line", "Polygon")}  # in a geometry type's name


@dataclass(frozen=True)
class Features:
    """Shapely geometries with their attributes."""

    name: str
    geometries: list[Any]
    attributes: list[dict[str, Any]]

    def parts(self, *kinds: str) -> Iterator[tuple[int, Any]]:
        """Yield each single geometry with the index of its feature. Any of another kind is refused."""
        pending = [(index, shape) for index, shape in enumerate(self.geometries)][::-1]
        while pending:
            index, shape = pending.pop()
            if shape is None or shape.is_empty:
                continue
            if hasattr(shape, "geoms"):
                pending.extend((index, part) for part in list(shape.geoms)[::-1])
            elif shape.geom_type == "Polygon" and "Polygon" in kinds and not shape.is_valid:
                repaired = Features(self.name, [make_valid(shape)], []).parts("Polygon", "LineString", "Point")
                yield from ((index, part) for _, part in repaired if part.geom_type == "Polygon")
            elif shape.geom_type in kinds:
                yield index, shape
            else:
                raise GullyCastError(
                    f"{self.name} holds a {shape.geom_type}. Choose a layer of {' or '.join(kinds)} features."
                )


class VectorSource(Protocol):
    def read(self, crs: str) -> Features:
        """Return the features in the CRS given as WKT. With no CRS on either side, coordinates stay as they are."""


@dataclass(frozen=True)
class Layer:
    """A result."""

    kind: str  # Point, LineString or MultiPolygon
    crs: str
    wkb: list[bytes]
    columns: Mapping[str, Floats]

    def geometries(self) -> list[Any]:
        return [loads(shape) for shape in self.wkb]


def _layers(path: Path) -> dict[str, str]:
    """The name and geometry type of each layer."""
    import geopandas

    if hasattr(geopandas, "list_layers"):
        return {name: str(kind) for name, kind in geopandas.list_layers(path).to_numpy()}
    import fiona

    layers = {}
    for name in fiona.listlayers(path):
        with fiona.open(path, layer=name) as layer:
            layers[name] = layer.schema["geometry"]
    return layers


@dataclass(frozen=True)
class VectorFile:
    """A path, with "|layername=NAME" after it to choose among several layers of the wanted kind."""

    source: str
    kind: str = "shapes"  # lines, polygons, or shapes for either

    @property
    def path(self) -> Path:
        return Path(self.source.partition(LAYER_MARK)[0])

    def read(self, crs: str) -> Features:
        import geopandas

        path, layer = self.path, self.source.partition(LAYER_MARK)[2]
        if not path.exists():
            raise GullyCastError(f"Cannot read {path}: there is no such file. Check the path.")
        try:
            layers = _layers(path)
            fitting = [name for name, kind in layers.items() if any(word in kind for word in WORDS[self.kind])]
            names = fitting if fitting and not layer else list(layers)
            chosen = layer in names if layer else len(names) == 1
            frame = geopandas.read_file(path, layer=layer or names[0]) if chosen else None
        except Exception as error:  # each of geopandas's engines has error classes of its own
            raise GullyCastError(f"Cannot read {path} as a vector layer. Export it as a GeoPackage.") from error
        if frame is None:
            raise GullyCastError(f"{path.name} has the layers {', '.join(names)}. Name one: '{path}{LAYER_MARK}NAME'.")
        if "geometry" not in frame:
            raise GullyCastError(f"{path.name} has no geometry. Choose a vector layer.")
        if crs and frame.crs is not None and not frame.crs.is_engineering and "undefined" not in frame.crs.name.lower():
            try:
                frame = frame.to_crs(crs)
            except RuntimeError as error:
                raise GullyCastError(
                    f"{path.name} cannot be transformed to the DEM's CRS. Give both the same CRS."
                ) from error
        table = frame.drop(columns="geometry")
        records = table.astype(object).where(table.notna(), None).to_dict("records") or [{} for _ in range(len(frame))]
        return Features(path.name, list(frame.geometry), records)


def _write_with_ogr(path: Path, name: str, layer: Layer, append: bool) -> None:
    from osgeo import ogr, osr

    store = ogr.Open(str(path), 1) if path.exists() else ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    if store is None:
        raise RuntimeError("the file cannot be opened")
    store.ExecuteSQL("PRAGMA synchronous = OFF")  # the file is new, and counts only once it is whole
    if append:
        target = store.GetLayerByName(name)
    else:
        target = store.CreateLayer(name, osr.SpatialReference(layer.crs or NO_CRS), getattr(ogr, f"wkb{layer.kind}"))
        kinds = {"i": ogr.OFTInteger64, "f": ogr.OFTReal, "U": ogr.OFTString}
        for key, values in layer.columns.items():
            target.CreateField(ogr.FieldDefn(key, kinds[values.dtype.kind]))
    failures, feature = store.StartTransaction(), ogr.Feature(target.GetLayerDefn())
    setters = {"i": feature.SetFieldInteger64, "f": feature.SetFieldDoubleList, "U": feature.SetFieldString}
    put = [setters[values.dtype.kind] for values in layer.columns.values()]
    # A real field takes a list of one. SetField would first work out each value's type, in Python.
    columns = (
        zip(values.tolist()) if values.dtype.kind == "f" else values.tolist() for values in layer.columns.values()
    )
    for shape, *row in zip(layer.wkb, *columns):
        feature.SetFID(ogr.NullFID)
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(shape))
        for index, value in enumerate(row):
            put[index](index, value)
        failures += target.CreateFeature(feature)
    if failures + store.CommitTransaction() + target.SyncToDisk():
        raise RuntimeError("not every feature could be written")


def write_layer(path: Path, name: str, layer: Layer, *, append: bool = False) -> None:
    """Add a layer to a GeoPackage, or features to a layer. An empty one keeps its fields and geometry type."""
    # GDAL's bindings, where they are at hand, load and write several times faster than geopandas on fiona.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about an empty layer, or GDAL's coming change to exceptions
            (_write_with_ogr if find_spec("osgeo") else _write_with_geopandas)(path, name, layer, append)
    except Exception as error:  # each library has error classes of its own
        raise OSError(0, str(error), path.name) from error


def _write_with_geopandas(path: Path, name: str, layer: Layer, append: bool) -> None:
    import geopandas

    frame = geopandas.GeoDataFrame(
        {key: values.astype(object) if values.dtype.kind == "U" else values for key, values in layer.columns.items()},
        geometry=geopandas.GeoSeries(layer.geometries()),
        crs=layer.crs or NO_CRS,
    )
    options: dict[str, Any] = {"geometry_type": layer.kind}
    if not hasattr(geopandas, "list_layers"):  # before 1.0, geopandas writes through fiona
        kinds = {"i": "int", "f": "float", "U": "str"}
        fields = {key: kinds[np.asarray(values).dtype.kind] for key, values in layer.columns.items()}
        options = {"schema": {"geometry": layer.kind, "properties": fields}}
    frame.to_file(path, layer=name, driver="GPKG", mode="a" if append else "w", **options)
