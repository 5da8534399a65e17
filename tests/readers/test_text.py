import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from oxycline.errors import InputError, InputWarning
from oxycline.readers import text
from oxycline.readers.text import read_text

TEXT = "site,T (°C),chl (µg/L)\nRío,1,2\n"


def zipped(content, names=("a.csv",)):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return buffer.getvalue()


PACKERS = [bytes, gzip.compress, bz2.compress, lzma.compress, zipped]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.txt"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
def test_encodings_and_line_ends(path, encoding, end):
    path.write_bytes(TEXT.replace("\n", end).encode(encoding))
    assert read_text(path) == TEXT


@pytest.mark.parametrize("encoding", ["gbk", "cp949", "cp932", "cp1253"])
def test_units_tell_the_code_page(path, encoding):
    content = "station,NO3 (\u03bcmol/L)\nA,1\n"
    path.write_bytes(content.encode(encoding))
    assert read_text(path) == content


@pytest.mark.filterwarnings("ignore:.*code page is unclear")
@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        *(("虎门", "gbk"), ("磨刀门,横门,伶仃洋", "gbk"), ("낙동강 하구언", "cp949"), ("東京湾", "cp932")),
        *(
            ("后海灣,大嶼山", "cp950"),
            ("Нева", "cp1251"),
            ("São João,Évora", "cp1252"),
        ),
    ],
)
def test_a_few_names_tell_the_code_page(path, names, encoding):
    path.write_bytes(f"station\n{names}\n".encode(encoding))
    assert read_text(path) == f"station\n{names}\n"


def test_a_doubtful_code_page_is_reported(path):
    path.write_bytes("虎门".encode("gbk"))
    with pytest.warns(InputWarning, match="taken as gb18030.*set `encoding`"):
        read_text(path)


def test_a_stray_byte_spoils_nothing(path):
    path.write_bytes("Süd\n".encode() + "Zoë\n".encode("cp1252"))
    assert read_text(path) == "Süd\nZoë\n"


@pytest.mark.parametrize("pack", PACKERS)
def test_compression_is_told_by_content(path, pack):
    path.write_bytes(pack(TEXT.encode()))
    assert read_text(path) == TEXT


@pytest.mark.parametrize("pack", PACKERS)
def test_unpacked_size_is_limited(path, pack, monkeypatch):
    monkeypatch.setattr(text, "MAX_UNPACKED_BYTES", 1000)
    path.write_bytes(pack(b"1" * 1001))
    with pytest.raises(InputError, match="larger than the limit"):
        read_text(path)


def test_a_large_file_is_read_after_measuring(path, monkeypatch):
    monkeypatch.setattr(text, "_KEPT_WHILE_MEASURING", 10)
    path.write_bytes(gzip.compress(TEXT.encode()))
    assert read_text(path) == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        *((pack(TEXT.encode())[:-12], "damaged or cut short") for pack in PACKERS[1:]),
        (zipped(b"1", ("a", "b")), "holds 2 files"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
    ids=["gzip", "bzip2", "xz", "zip", "two files", "image"],
)
def test_unreadable_files(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_text(path)


def test_missing_file_and_wrong_encoding(path):
    with pytest.raises(InputError, match="no such file"):
        read_text(path)
    path.write_bytes(TEXT.encode("cp1252"))
    with pytest.raises(InputError, match="set `encoding`"):
        read_text(path, "utf-8")
