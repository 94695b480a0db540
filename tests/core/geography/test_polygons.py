"""Polygons in each format."""

import json
import zipfile

import pyproj
import pytest
import shapefile
import shapely

from coupler import InputError
from coupler.geography import locate, read_polygons, read_region

SHAPES = {"Ærø": shapely.box(1, 55, 2, 56), "7": shapely.box(2, 55, 4, 56)}
WEST, EAST = (shape.wkt for shape in SHAPES.values())


def geojson(*properties, **more):
    features = [
        {"type": "Feature", "properties": own, "geometry": shape.__geo_interface__}
        for own, shape in zip(properties, SHAPES.values(), strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def write_shapefile(path, shapes=SHAPES, encoding="utf-8"):
    with shapefile.Writer(path, encoding=encoding) as writer:
        writer.field("StratumNam", "C")
        writer.field("code", "N")
        for code, (name, shape) in enumerate(shapes.items()):
            writer.shape(shape.__geo_interface__)
            writer.record(name, code)
    return path


def assert_same(found, expected=SHAPES):
    assert list(found) == list(expected)
    assert all(found[name].equals(shape) for name, shape in expected.items())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        f"Ærø\t{WEST}\r\n7\t{EAST}\r\n",
        f'name;wkt\n"Ærø";"{WEST}"\n\n# a remark\n7;{EAST.replace(", ", "," + chr(10))}',
        f'WKT,name\n"{WEST}",Ærø\n"{EAST}",7\n',
        geojson({"name": "Ærø", "depth": 3}, {"name": 7.0, "depth": 4}),
    ],
    ids=["StoX", "spreadsheet", "GDAL", "GeoJSON"],
)
def test_text_formats_give_the_same_polygons(tmp_path, text, encoding):
    """Names and shapes survive every layout and encoding."""
    (tmp_path / "areas.txt").write_bytes(text.encode(encoding))
    assert_same(read_polygons(tmp_path / "areas.txt"))


def test_names_are_the_same_however_they_are_stored(tmp_path):
    """They must match the names in configs and assessments."""
    (tmp_path / "a.geojson").write_text(geojson({"name": "A\u030albæk"}, {"name": "7\0\0"}))
    assert list(read_polygons(tmp_path / "a.geojson")) == ["\u00c5lbæk", "7"]


def test_a_line_above_geojson_is_pointed_out(tmp_path):
    """The file is not mistaken for WKT without polygons."""
    (tmp_path / "a.geojson").write_text("// areas\n" + geojson({}, {}))
    with pytest.raises(InputError, match=r"not valid GeoJSON.*line 1 "):
        read_polygons(tmp_path / "a.geojson")


def test_outlines_can_be_written_in_a_config():
    """Corners as text, as pairs and as WKT are the same."""
    assert_same(read_polygons({"Ærø": "1 55, 2 55, 2 56, 1 56", "7": EAST}))
    assert read_polygons({"a": ((1, 55), (2, 55), (2, 56), (1, 56))})["a"].equals(SHAPES["Ærø"])


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_is_named_by_an_attribute(tmp_path, encoding):
    """The attribute may be given in full, though the format cuts it to ten letters."""
    path = write_shapefile(tmp_path / "a.shp", encoding=encoding)
    assert_same(read_polygons(path, "stratumname"))
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, f"folder/{part.name}")
    assert_same(read_polygons(tmp_path / "all.zip", "StratumName"))


def test_a_choice_of_names_is_not_guessed(tmp_path):
    """It is refused with the attributes to choose from, unless names do not matter."""
    path = write_shapefile(tmp_path / "a.shp")
    with pytest.raises(InputError, match="one of: StratumNam, code"):
        read_polygons(path)
    assert read_region(path).equals(shapely.box(1, 55, 4, 56))


def test_projected_polygons_need_and_follow_their_crs(tmp_path):
    """UTM zone 31 has its false easting at 3°E, and northing 6,094,791 m is at 55°N there."""
    square = shapely.Point(500_000, 6_094_791).buffer(1000, cap_style="square")
    path = write_shapefile(tmp_path / "a.shp", {"a": square})
    with pytest.raises(InputError, match="not longitudes and latitudes"):
        read_region(path)
    stated = read_region(path, "EPSG:32631")
    path.with_suffix(".prj").write_text(pyproj.CRS(32631).to_wkt("WKT1_ESRI"))
    for shape in (stated, read_region(path)):
        assert shape.centroid.coords[0] == pytest.approx((3, 55), abs=1e-4)


def test_polygons_of_one_name_are_joined(tmp_path):
    """Two features make one area."""
    (tmp_path / "a.json").write_text(geojson({"area": "x"}, {"area": "x"}))
    assert_same(read_polygons(tmp_path / "a.json"), {"x": shapely.box(1, 55, 4, 56)})


def test_a_crossed_outline_is_mended_with_a_warning():
    """A bow tie keeps both of its triangles."""
    with pytest.warns(UserWarning, match="Self-intersection"):
        assert read_region({"a": "0 0, 2 2, 2 0, 0 2"}).area == pytest.approx(2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lon,lat\n1,55\n", "holds no polygons"),
        (f"a\t{WEST}\nb\t{EAST[:-9]}", "line 2 cannot be read"),
        (f"a\t{WEST}\nb\tPOLGON ((1 2, 3 4, 5 6))", "is not a polygon"),
        (f"b\tPOLGON ((1 2, 3 4, 5 6))\na\t{WEST}", "is not a polygon"),
        (f"1,a,{WEST}\n2,b,{EAST}", "several columns"),
        (f"a\t{WEST}\n{EAST}", 'line 2 has no "name"'),
        ("POINT (1 55)", "a Point, not a polygon"),
        ('{"type": "FeatureCollection", "features": []}', "no polygons"),
        (geojson({}, {})[:-20], "not valid GeoJSON"),
        (geojson({}, {}, crs={"properties": {"name": "EPSG:0"}}), "is not known"),
    ],
)
def test_a_faulty_file_is_refused_by_name(tmp_path, text, message):
    """The error has the file and the cause."""
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(InputError, match=f"bad.txt.*{message}"):
        read_polygons(tmp_path / "bad.txt")


def test_a_cut_shapefile_is_refused(tmp_path):
    """Half a file does not pass for fewer polygons."""
    path = write_shapefile(tmp_path / "a.shp")
    path.write_bytes(path.read_bytes()[:236])
    with pytest.raises(InputError, match="damaged"):
        read_region(path)


def test_a_border_belongs_to_the_north_and_east():
    """Each point has one polygon, in either convention of longitude."""
    lon, lat = [2, 1.5, 1.5, 361.5, 9], [55.5, 55, 56, 55.5, 55.5]
    assert locate(SHAPES, lon, lat).tolist() == [1, 0, -1, 0, -1]
