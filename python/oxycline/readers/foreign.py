"""Files that people bring but Oxycline does not read: what each is, and what to do."""

import re

from oxycline.errors import InputError
from oxycline.readers.text import FilePath, read_start

_GEOMETRY = "the network is read from the geometry file (.g01, .g02, ...)"
_RASTER = "convert it with `gdal_translate -of netCDF`"

#: By how a file begins.
_BINARY = {
    rb"GRIB": "a GRIB file; request it as netCDF",
    rb"II[*+]\0|MM\0[*+]": f"a TIFF image; {_RASTER}",
    rb"DS(AA\s|BB|RB)": f"a Surfer grid; {_RASTER}",
    rb"\0\0\x27\x0a": "a shapefile; convert it with `ogr2ogr coast.geojson FILE`",
    rb"MATLAB \d": "a MATLAB file; save its table as CSV",
    rb"%PDF-": "a PDF document; save its table as CSV",
}
_TEXT = {
    r"Flow Title=": f"a HEC-RAS flow file; {_GEOMETRY}, and its flows go in the case's `rivers`",
    r"Plan Title=": f"a HEC-RAS plan; {_GEOMETRY}",
    r"Proj Title=": f"a HEC-RAS project; {_GEOMETRY}, which takes its unit from this one if it lies beside it",
    r"USAF-WBAN_ID\s|Integrated Surface Database Station History": (
        "a list of NOAA ISD stations, with no weather; name the file of observations, and choose a `station`"
    ),
    r"SURFACE HOURLY ABBREVIATED FORMAT": "the description of NOAA ISD's format; name the file of observations",
    r'\{.{0,300}"ns1:timeSeriesResponseType"': "USGS JSON; download it with format=rdb",
    r"<(!DOCTYPE html|html)": "a web page; download the data that it shows as CSV or text",
    r"<\?xml": "XML; download the data as CSV or text",
}


def refuse_foreign(path: FilePath) -> None:
    start = read_start(path, 2048)
    text = re.sub(r"^[\s\d/]*", "", plain_text(start))  # without a date above the title
    found = [what for pattern, what in _BINARY.items() if re.match(pattern, start)]
    found += [what for pattern, what in _TEXT.items() if re.match(pattern, text, re.IGNORECASE | re.DOTALL)]
    if found:
        raise InputError(f"is {found[0]}", path)


def plain_text(start: bytes) -> str:
    """The ASCII in the first bytes of a file of any encoding, which is enough to tell a format."""
    return start.replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
