"""The container's limits, as docs/bundle-format.md states them."""

import warnings
from hashlib import sha256
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

import pytest

from ledger.errors import LedgerError
from ledger.proof.bundle import Reader, Unfit, reading, writing

MB = 1024 * 1024
NAMES = ["signature", "manifest.json", "checkpoint", "entries.jsonl", "blocks.jsonl"]


@pytest.fixture
def packed(tmp_path):
    def pack(content=b"", names=NAMES, method=ZIP_STORED):
        with ZipFile(tmp_path / "bundle.zip", "w", method) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of a name given twice
            for name in names:
                archive.writestr(name, content if name == "checkpoint" else b"")
        return tmp_path / "bundle.zip"

    return pack


class Directory:
    """An archive of which only the directory is looked at."""

    def __init__(self, **first):
        self.members = [ZipInfo(name) for name in NAMES]
        for name, claimed in first.items():
            setattr(self.members[0], name, claimed)

    def infolist(self):
        return self.members


@pytest.mark.parametrize("method", [ZIP_STORED, ZIP_DEFLATED])
def test_a_stored_or_deflated_bundle_is_read(packed, method):
    with reading(packed(b"a\n\nb", [*NAMES, "files/" + "0" * 64], method)) as reader:
        assert reader.files == {"0" * 64}
        assert list(reader.lines("checkpoint")) == [b"a", b"", b"b"]


@pytest.mark.parametrize(
    ("made", "cause"),
    [
        ({"names": [*NAMES, "checkpoint"]}, "one name twice"),
        ({"names": NAMES[1:]}, "lacks signature"),
        ({"names": [*NAMES, "notes.txt"]}, "holds 'notes.txt'"),
        ({"names": [*NAMES, "files/" + "0" * 65]}, "which a bundle does not"),
        ({"method": ZIP_BZIP2}, "another method"),
    ],
)
def test_other_members_and_methods_are_refused(packed, made, cause):
    with pytest.raises(Unfit, match=cause), reading(packed(**made)):
        pass


@pytest.mark.parametrize("claimed", [{"flag_bits": 1}, {"compress_type": ZIP_BZIP2}])
def test_one_unreadable_member_is_enough(claimed):
    with pytest.raises(Unfit, match="encrypted, or compressed"):
        Reader(Directory(**claimed), MB)


@pytest.mark.parametrize(("size", "most"), [(1000, 64 * MB), (MB, 100 * MB)])
def test_it_unpacks_to_a_hundred_times_its_size_or_64_mb(size, most):
    Reader(Directory(file_size=most), size)
    with pytest.raises(Unfit, match="100 times"):
        Reader(Directory(file_size=most + 1), size)


def test_a_member_that_is_read_whole_has_up_to_1_mb_and_a_digest_covers_all(packed):
    with reading(packed(bytes(MB))) as reader:
        assert len(reader.whole("checkpoint")) == MB
    with reading(packed(bytes(MB + 1))) as reader:
        assert reader.digest("checkpoint") == sha256(bytes(MB + 1)).hexdigest()
        with pytest.raises(Unfit, match="too large"):
            reader.whole("checkpoint")


def test_a_line_has_up_to_16_mb_and_is_never_read_as_two(packed):
    with reading(packed(bytes(16 * MB - 1) + b"\n")) as reader:
        assert [len(line) for line in reader.lines("checkpoint")] == [16 * MB - 1]
    too_long = pytest.raises(Unfit, match="larger than 16 MB")
    with reading(packed(bytes(16 * MB) + b"\n")) as reader, too_long:
        next(reader.lines("checkpoint"))


def test_a_line_that_could_not_be_read_is_not_written(tmp_path):
    too_long = pytest.raises(Unfit, match="larger than 16 MB")
    with (tmp_path / "bundle.zip").open("wb") as file, writing(file) as writer, too_long:
        writer.add_lines("entries.jsonl", [bytes(16 * MB)])


@pytest.mark.parametrize(("name", "cause"), [(".", "it is not a file"), ("absent", "No such file")])
def test_a_path_that_is_no_file_is_explained(tmp_path, name, cause):
    with pytest.raises(LedgerError, match=f"cannot be read: {cause}"), reading(tmp_path / name):
        pass
