"""Forms in which the agencies' files come, written small from their descriptions."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from oxycline.errors import InputError
from oxycline.readers.inspect import inspect_file
from oxycline.readers.samples import read_samples
from oxycline.readers.series import read_series
from support.tables import table_file

FOOT = 0.3048


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: read_series(table_file(tmp_path, content, **options))


def times(frame):
    return list(frame.index.strftime("%Y-%m-%d %H:%M"))


def test_usgs_limits_stand_in_the_column_of_codes(read):
    frame = read(
        "agency_cd\tsite_no\tdatetime\ttz_cd\t7_99133_00011\t7_99133_00011_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
        "USGS\t01\t2016-01-01 00:00\tCST\t0.1\tA:<\nUSGS\t01\t2016-01-01 01:00\tCST\t0.3\tA\n"
    )
    assert_allclose(frame["nitrate"], [0.05, 0.3])


def test_usgs_api_keeps_sensors_and_statistics_apart(read):
    content = (
        "x,y,time_series_id,monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure\n"
        "-76,38,aa,USGS-01,00060,00003,2016-01-01,100,ft^3/s\n-76,38,bb,USGS-01,00060,00001,2016-01-01,900,ft^3/s\n"
        "-76,38,cc,USGS-01,00480,00003,2016-01-01,5,ppth\n-76,38,dd,USGS-01,00480,00003,2016-01-01,25,ppth\n"
        "-76,39,ee,USGS-02,00060,00003,2016-01-01,300,ft^3/s\n"
    )
    frame = read(content, station="01", columns={"salinity": "dd"})
    assert_allclose(frame[["discharge", "salinity"]], [[100 * FOOT**3, 25]])
    with (
        pytest.raises(InputError, match="set `station` to one of 01, 02"),
        pytest.warns(match="could each be"),
    ):
        read(content)


def test_ndbc_of_2000_begins_its_tide_in_mid_year(read):
    frame = read(
        "YYYY MM DD hh WD WSPD BARO WTMP TIDE\n2000 01 01 00 90 5.0 999.0 99.0\n2000 08 01 00 90 5.0 9999.0 20.0 2.00\n"
    )
    expected = [[999, np.nan, np.nan], [np.nan, 20, 2 * FOOT]]
    assert_allclose(frame[["air_pressure", "temperature", "elevation"]], expected)


@pytest.mark.parametrize(
    "content",
    [
        "USAF WBAN YR--MODAHRMN DIR SPD GUS CLG SKC L M H VSB WW WW WW W TEMP DEWP SLP ALT STP MAX MIN PCP01\n"
        "123456 99999 200101010600 270 11 *** 722 SCT * * * 10.0 ** ** ** * 50 23 1015.9 30.00 1010.0 60 40 *****\n",
        '"STATION","NAME","DATE","REPORT_TYPE","GA1","GA2","TMP","WND"\n'
        '"12345699999","A, US","2001-01-01T06:00:00","FM-15","02,5,+00900,5,99,9","03,5,+02000,5,99,9",'
        '"+0100,1","270,1,N,0049,1"\n',
    ],
    ids=["older abbreviated", "an order of some elements"],
)
def test_isd(read, content):
    assert_allclose(
        read(content).iloc[0][["wind_east", "air_temperature", "cloud_cover"]], [4.9, 10, 0.35], atol=0.04
    )


@pytest.mark.parametrize(
    "answer",
    [
        {
            "metadata": {"id": "1"},
            "data": [{"t": "2016-01-01 00:06", "v": v, "s": "0.1"} for v in ("2.0", "")],
        },
        {"predictions": [{"t": "2016-01-01 00:06", "v": "2.0", "type": "H"}]},
    ],
)
def test_noaa_levels_as_json_need_their_unit(read, answer):
    with pytest.raises(InputError, match=r"no unit is stated; set `units\.elevation`"):
        read(json.dumps(answer, indent=1))
    frame = read(json.dumps(answer), units={"elevation": "ft"})
    assert (times(frame), list(frame["elevation"])) == (["2016-01-01 00:06"], pytest.approx([2 * FOOT]))


def test_noaa_json_of_another_product_is_not_taken_for_levels(read):
    with pytest.raises(InputError, match="no values under a known name"):
        read('{"data": [{"t": "2016-01-01 00:06", "v": "2.0", "f": "0,0,0"}]}', units={"elevation": "m"})
    with pytest.raises(InputError, match="NOAA's message 'No data was found'"):
        read('{"error": {"message": "No data was found"}}')


@pytest.mark.parametrize(
    "table",
    [
        "Date \t\tDay\tTime\t\tPred(Ft)\tPred(cm)\tHigh/Low\n2016/07/01\tFri\t01:30 PM\t2.00\t\t61\t\t\tH\n",
        "Units: Feet\n\nDate \t\tDay\tTime\tPred\n2016/07/01\tFri\t13:30\t2.00\n",
    ],
)
def test_noaa_predictions_as_text(read, table):
    content = f"NOAA/NOS/CO-OPS\nTime Zone: LST_LDT\n{table}"
    with pytest.raises(InputError, match="local; set `time_zone`"):
        read(content)
    frame = read(content, time_zone="America/New_York")
    assert (times(frame), list(frame["elevation"])) == (["2016-07-01 17:30"], pytest.approx([2 * FOOT]))


def test_preliminary_levels_follow_the_verified(read):
    frame = read(
        "Date,Time (GMT),Predicted (m),Preliminary (m),Verified (m)\n"
        "2016/01/31,23:00,1,9,2\n2016/02/01,00:00,1,3,-\n2016/02/01,01:00,1,-,-\n"
    )
    assert list(frame["elevation"]) == [2, 3]


WAVES = {"units": "feet", "HarmonicConstituents": [{"name": "M2", "amplitude": 1, "phase_GMT": 40}]}


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"stations": [{"name": "A", "lat": 37, "lng": -76, "harmonicConstituents": WAVES}]}),
        "Amplitudes are in feet. Phases are in degrees, referenced to GMT.\n"
        "Constituent #\tName\tAmplitude\tPhase\tSpeed\n1\tM2\t1.00\t40.0\t28.98\n",
        " Elevations (m)\n Lat Lon m2_amp m2_ph\n HC extracted from local solution :Iceland\n 64 338 0.3048 40\n",
    ],
    ids=["NOAA station", "NOAA page", "TPXO atlas"],
)
def test_constituents(tmp_path, content):
    report = inspect_file(table_file(tmp_path, content).file)
    assert list(report["constituents"].values()) == [{"M2": {"amplitude": FOOT, "phase": 40}}]
    assert not report["notes"]


@pytest.mark.parametrize(
    "header",
    [
        "MonitoringLocationIdentifier,ActivityStartDate,ActivityStartTime/Time,ActivityStartTime/TimeZoneCode,"
        "ActivityMediaName,ActivityTypeCode,CharacteristicName,ResultSampleFractionText,MethodSpeciationName,"
        "ResultMeasureValue,ResultMeasure/MeasureUnitCode,ResultDetectionConditionText,"
        "DetectionQuantitationLimitMeasure/MeasureValue,DetectionQuantitationLimitMeasure/MeasureUnitCode",
        "Location_Identifier,Activity_StartDate,Activity_StartTime,Activity_StartTimeZone,Activity_Media,"
        "Activity_TypeCode,Result_Characteristic,Result_SampleFraction,Result_MethodSpeciation,Result_Measure,"
        "Result_MeasureUnit,Result_ResultDetectionCondition,DetectionLimit_MeasureA,DetectionLimit_MeasureUnitA",
    ],
    ids=["legacy", "WQX 3.0"],
)
def test_portal_results_depend_on_their_conditions(tmp_path, header):
    results = (
        "Water,Sample,Phosphorus,Total,as P,0.2,mg/l,,,",
        "Water,Sample,Phosphorus,Dissolved,as P,0.1,mg/l,,,",
        "Sediment,Sample,Phosphorus,Total,as P,900,mg/kg,,,",
        "Water,Quality Control Sample-Field Blank,Phosphorus,Total,as P,0,mg/l,,,",
        "Water,Sample,Inorganic nitrogen (nitrate and nitrite),Dissolved,as NO3,6.2004,mg/l,,,",
        "Water,Sample,Ammonia,Dissolved,as N,*Non-detect,,Not Detected,20,ug/l",
        "Water,Sample,Organic carbon,Dissolved,,3,mg/l,,,",
        "Water,Sample,Organic carbon,Total,,5,mg/l,,,",
        "Water,Field Msr/Obs,Salinity,,,Not Reported,ppth,,,",
        "Water,Field Msr/Obs,Depth,,,7,m,,,",
    )
    content = "\n".join([header, *(f"A,2016-01-01,10:00:00,CST,{result}" for result in results)])
    frame = read_samples(table_file(tmp_path, content))
    assert frame["time"].dt.hour.tolist() == [16]
    names = ["total_phosphorus", "nitrate", "ammonium", "doc", "depth"]
    assert_allclose(frame[names], [[0.2, 1.4007, 0.01, 3, np.nan]])


@pytest.mark.parametrize(
    "content",
    [
        "Station\tyyyy-mm-ddThh:mm\tDepth [m]\tOxygen [mg/l]\nA\t2016-07-01T10:00\t0\t8\n\t\t10\t4\n",
        "BOTTLE,2020\nSTNNBR,DATE,TIME,DEPTH,CTDPRS,OXYGEN\n,,,METERS,DBAR,MG/L\n"
        "A,20160701,1000,90,0,8\nA,20160701,1000,90,10.1,4\nEND_DATA\n",
        "site,time,depth,oxygen,salinity\n,UTC,m,mg.L-1,1e-3\n"
        "A,2016-07-01T10:00:00Z,0,8,30\nA,2016-07-01T10:00:00Z,10,4,30\n",
        'site,"Date Time, GMT-04:00",depth_m,DO remark,"DO conc, mg/L (S/N: 1)"\n'
        "A,2016-07-01 06:00,0,,8\nA,2016-07-01 06:00,10,<,8\n",
    ],
    ids=["Ocean Data View", "WOCE exchange", "ERDDAP", "logger"],
)
def test_casts(tmp_path, content):
    frame = read_samples(table_file(tmp_path, content))
    assert (list(frame["station"]), list(frame["time"].dt.hour)) == (["A", "A"], [10, 10])
    assert_allclose(frame[["depth", "oxygen"]], [[0, 8], [10, 4]], atol=0.05)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.f01", "Flow Title=Floods\nProfile Names=a,b\n", r"HEC-RAS flow file; .*geometry file \(\.g01"),
        ("a.enc", "1 1 *** begin\n5 1\n", "Delft3D enclosure.*name the .grd file"),
        ("a.txt", "USAF-WBAN_ID STATION NAME\n", "list of NOAA ISD stations.*choose a `station`"),
        ("a.tif", b"II*\0\x08\0\0\0", "TIFF.*gdal_translate"),
        ("a.shp", b"\0\0\x27\x0a\0\0", "shapefile.*ogr2ogr"),
        ("a.csv", "<!DOCTYPE html>\n<p>1,2</p>", "web page"),
        ("a.nc", b"GRIB\0\0", "request it as netCDF"),
    ],
)
def test_a_file_that_is_not_read_is_named(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        inspect_file(table_file(tmp_path, content, name).file)
