import bz2
import gzip
import io
import lzma
import zipfile
from itertools import islice

import pytest
from support.saved import FORMS

from pysnopt_cli.formats import source, text
from pysnopt_cli.formats.source import Source
from pysnopt_cli.formats.text import read_lines
from pysnopt_cli.model.complaints import InputError, ModelError

COMPRESSORS = [gzip.compress, bz2.compress, lambda data: lzma.compress(data, preset=0)]
NUMBERS = b"".join(b"%d\n" % (k * k) for k in range(2000))


@pytest.fixture
def lines_of(tmp_path):
    def read(content):
        path = tmp_path / "mes données" / "é t é.txt"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
        return list(read_lines(path, ModelError))

    return read


@pytest.mark.parametrize("form", ["CRLF", "CR", "UTF-16", "UTF-32", "Latin-1", "byte-order mark"])
@pytest.mark.parametrize("block_size", [4, 5, 7])
def test_a_block_may_end_anywhere(lines_of, monkeypatch, form, block_size):
    monkeypatch.setattr(source, "BLOCK_SIZE", block_size)
    lines = ["café", "", "naïve à", "x", "", "", "end"]
    assert lines_of(FORMS[form]("\n".join(lines) + "\n")) == lines


def test_windows_1252_may_be_mixed_with_utf_8(lines_of):
    assert lines_of("€ Œ\n".encode("cp1252") + "€ 数\n".encode()) == ["€ Œ", "€ 数"]


def test_invisible_characters_are_removed(lines_of):
    assert lines_of("a \u200b1\u2009b\x0c".encode()) == ["a 1 b "]


@pytest.mark.parametrize("compress", [bytes, *COMPRESSORS])
def test_standard_input(monkeypatch, compress):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(compress(b"one\ntwo\n"))))
    assert list(read_lines("-")) == ["one", "two"]


@pytest.mark.parametrize("name, cause", [("absent", "No such file"), (".", "it is a folder")])
def test_a_file_that_cannot_be_opened_is_no_fault_of_its_content(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause) as caught:
        Source(tmp_path / name, ModelError)
    assert not isinstance(caught.value, ModelError)


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_cut_and_damaged_compressed_files(lines_of, compress):
    packed = compress(NUMBERS)
    with pytest.raises(ModelError, match="cut short"):
        lines_of(packed[:-20])
    with pytest.raises(ModelError, match="damaged"):
        lines_of(packed[:200] + bytes([packed[200] ^ 1]) + packed[201:])


def test_the_checksum_is_checked_though_the_reader_stops_early(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_SIZE", 64)
    packed = gzip.compress(NUMBERS)
    (tmp_path / "a").write_bytes(packed[:-8] + bytes(4) + packed[-4:])
    with pytest.raises(InputError, match="damaged"), Source(tmp_path / "a") as opened:
        assert opened.head == NUMBERS[:64]


def test_binary_data_and_archives_are_named(lines_of):
    with pytest.raises(ModelError, match=r":3: error: this is binary data"):
        lines_of(b"one\ntwo\nthr\0ee\n")
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("a.mps", "NAME")
    with pytest.raises(ModelError, match="zip archive"):
        lines_of(archive.getvalue())


def test_line_length_limit(lines_of):
    longest = b"x" * text.MAX_LINE_LENGTH
    assert len(lines_of(b"a\n" + longest + b"\nb")) == 3
    with pytest.raises(ModelError, match=r":2: error: this line is longer than the limit"):
        lines_of(b"a\n" + longest + b"x\nb")


def test_the_expansion_limit_is_found_long_before_the_parser_gets_there(tmp_path):
    (tmp_path / "bomb").write_bytes(gzip.compress(b"\n" * 2**20) * 4096)
    with pytest.raises(InputError, match="more than 200 times"):
        list(islice(read_lines(tmp_path / "bomb"), 2**22))


def test_decompressed_size_limit_spares_plain_files(lines_of, monkeypatch):
    monkeypatch.setattr(source, "MAX_DECOMPRESSED", len(NUMBERS) - 1)
    assert len(lines_of(NUMBERS)) == 2000
    with pytest.raises(ModelError, match="the limit for compressed input"):
        lines_of(gzip.compress(NUMBERS))
