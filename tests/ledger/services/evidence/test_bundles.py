import json
import random
import tracemalloc
import zipfile
from hashlib import sha256

import pytest

from calc.pricing import bond
from ledger import LedgerError, open_bundle, verify_bundle
from ledger.proof.keyring import Keyring
from ledger.proof.notes import Note, PublicKey

DAY = "2024-02-15"


@pytest.fixture
def bundle(full, tmp_path):
    full.export_bundle(tmp_path / "bundle.zip", DAY, DAY)
    full.keys(tmp_path / "key")
    return tmp_path / "bundle.zip"


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path := path.with_name("altered.zip"), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def signed_again(members):
    """As the holder of the bank's own key could."""
    manifest = json.loads(members["manifest.json"])
    manifest["members"] = {name: sha256(members[name]).hexdigest() for name in manifest["members"]}
    text, key = json.dumps(manifest).encode(), PublicKey.parse(manifest["keys"][-1])
    said = f"fairledger bundle\n{sha256(text).hexdigest()}\n"
    signature = Note.sign(said, key.name, Keyring().secret(key.raw))
    return members | {"manifest.json": text, "signature": str(signature).encode()}


def entries_of(members):
    lines = [json.loads(line) for line in members["entries.jsonl"].splitlines()]
    return list(zip(lines[::3], lines[1::3], lines[2::3], strict=True))


def findings(path, **held):
    return " ".join(map(str, verify_bundle(path, **held).findings))


@pytest.mark.both_stores
def test_a_bundle_holds_every_version_and_what_they_cite(full, bundle, tmp_path):
    report, members = verify_bundle(bundle, key=tmp_path / "key"), members_of(bundle)
    assert (report.findings, report.root) == ([], full.verify().root)
    # BOND, TWIN and OTHER; BOND again after the judgement; and the two left after the correction
    chosen = [header for place, header, _ in entries_of(members) if place["chosen"]]
    assert report.replay.matched == len(chosen) > len(full.valuations())
    assert {header["kind"] for _, header, _ in entries_of(members)} == {
        *("valuation", "void", "import", "methodology", "pin", "proposal", "approval", "key")
    }
    assert members[f"files/{sha256(b'%PDF').hexdigest()}"] == b"%PDF"
    assert not any(b"CHF," in each or b'"CHF"' in each for each in members.values())  # never read


def test_it_is_checked_with_no_ledger_and_makes_none(bundle, cli, tmp_path, monkeypatch):
    (laptop := tmp_path / "laptop").mkdir()
    monkeypatch.chdir(laptop)
    monkeypatch.setenv("FAIRLEDGER_KEYS", str(laptop / "keys"))
    monkeypatch.setenv("FAIRLEDGER_TOKEN", "fl_of_some_ledger")
    printed = cli("verify", bundle)
    assert (printed.status, list(laptop.iterdir())) == (0, [])
    assert "keys recorded in the log were used" in printed.out


def test_filters_narrow_it_and_an_empty_choice_is_refused(full, tmp_path):
    path = tmp_path / "one.zip"
    made = full.export_bundle(
        path, DAY, DAY, "interprogress@1", instrument="twin", source_files=False
    )
    chosen = [payload for place, _, payload in entries_of(members_of(path)) if place["chosen"]]
    assert {each["record"]["position"]["instrument"] for each in chosen} == {"TWIN"}
    assert (made.files, verify_bundle(path).files, findings(path)) == (0, 0, "")
    before = path.read_bytes()
    with pytest.raises(LedgerError, match="No such valuation"):
        full.export_bundle(path, DAY, DAY, "primorye")
    assert path.read_bytes() == before


def test_another_key_does_not_pass(bundle, cli, write):
    other = cli("--db", "other.db", "checkpoint", "--format", "json").json["key"]
    printed = cli("verify", "--key", write(other), bundle)
    assert (printed.status, "not a valid signature" in printed.out) == (1, True)


def test_a_changed_calculator_is_a_finding(bundle, monkeypatch):
    monkeypatch.setattr(bond, "present_value", lambda *_: 900)
    assert "does not replay" in findings(bundle)


def test_an_earlier_checkpoint_needs_its_proof(full, bundle, tmp_path):
    full.checkpoint(note := tmp_path / "note")
    assert findings(bundle, checkpoint=note) == ""
    full.add_user("later", "auditor")
    full.export_bundle(bundle, DAY, DAY)
    with pytest.raises(LedgerError, match="no proof between"):
        verify_bundle(bundle, checkpoint=note)
    full.export_bundle(bundle, DAY, DAY, checkpoint=note)
    assert findings(bundle, checkpoint=note) == ""
    members = members_of(bundle)
    manifest = json.loads(members["manifest.json"])
    manifest["consistency"]["proof"].reverse()
    forged = signed_again(members | {"manifest.json": json.dumps(manifest)})
    assert "does not begin with" in findings(repacked(bundle, forged), checkpoint=note)


def test_a_change_to_any_member_is_found_and_so_is_a_missing_file(bundle):
    members = members_of(bundle)
    for name, content in members.items():
        digit = b"1" if content[-3:-2] != b"1" else b"2"
        changes = [members | {name: content[:-3] + digit + content[-2:]}]
        changes.append({other: members[other] for other in members if other != name})
        for changed in changes:
            try:
                passed = verify_bundle(repacked(bundle, changed)).ok
            except LedgerError as error:
                passed = error.code != "BAD_BUNDLE"
            assert not passed, name


@pytest.mark.parametrize(
    ("name", "change", "found"),
    [
        ("entries.jsonl", lambda c: c.replace(b'"level":1', b'"level":2'), "digest in its entry"),
        ("entries.jsonl", lambda c: c.replace(b'"actor":"one"', b'"actor":"x"'), "signed root"),
        ("entries.jsonl", lambda c: c.split(b"\n", 3)[3], "is missing"),
        ("entries.jsonl", lambda c: c.replace(b'"chosen":true', b'"chosen":false', 1), "counts"),
        ("blocks.jsonl", lambda c: c.replace(b'"80"', b'"81"'), "is missing"),
    ],
)
def test_the_holder_of_the_key_cannot_change_what_the_checkpoint_covers(
    bundle, name, change, found
):
    members = members_of(bundle)
    assert findings(repacked(bundle, signed_again(members))) == ""
    assert change(members[name]) != members[name]
    assert found in findings(
        repacked(bundle, signed_again(members | {name: change(members[name])}))
    )


def test_damage_anywhere_in_the_file_is_refused_found_or_harmless(bundle, tmp_path):
    content, chance, sound = bundle.read_bytes(), random.Random(6), verify_bundle(bundle)
    damaged, refusals = tmp_path / "damaged.zip", set()
    for _ in range(150):
        at = chance.choice([chance.randrange(len(content)), len(content) - chance.randint(1, 1500)])
        rest = b"" if chance.random() < 0.2 else bytes([content[at] ^ 0xFF]) + content[at + 1 :]
        damaged.write_bytes(content[:at] + rest)
        try:
            report = verify_bundle(damaged)
        except LedgerError as error:
            refusals.add(error.code)
        else:
            assert not report.ok or report == sound  # a ZIP's own dates and modes mean nothing
    assert refusals == {"BAD_BUNDLE"}


@pytest.mark.parametrize("name", ["../escaped", "{}/escaped", "files/../../escaped", "notes.txt"])
def test_a_path_in_a_bundle_is_refused_and_never_written(bundle, cli, tmp_path, name):
    path = repacked(bundle, members_of(bundle) | {name.format(tmp_path): b"x"})
    before = set(tmp_path.parent.glob("escaped")) | set(tmp_path.rglob("*"))
    printed = cli("verify", path)
    assert (printed.status, "which a bundle does not" in printed.err) == (2, True)
    assert set(tmp_path.parent.glob("escaped")) | set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (lambda: {"blocks.jsonl": bytes(200 << 20)}, "more than 100 times its size"),
        (lambda: {"blocks.jsonl": bytes(60 << 20)}, "larger than 16 MB"),
        (lambda: {"checkpoint": bytes(60 << 20)}, "checkpoint is too large"),
        (lambda: {f"files/{n:064x}": b"" for n in range(75_000)}, "too many files"),
    ],
)
def test_an_oversized_bundle_is_refused_in_little_memory(bundle, more, cause):
    path = repacked(bundle, signed_again(members_of(bundle) | more()))
    tracemalloc.start()
    try:
        with pytest.raises(LedgerError, match=cause):
            verify_bundle(path)
        assert tracemalloc.get_traced_memory()[1] < 48 << 20
    finally:
        tracemalloc.stop()


def test_what_is_no_bundle_is_refused(bundle, cli, tmp_path, write):
    bzip2 = repacked(bundle, members_of(bundle), zipfile.ZIP_BZIP2)
    for path in (bzip2, tmp_path, tmp_path / "absent", write(""), write("PK")):
        printed = cli("verify", path)
        assert (printed.status, printed.err.startswith(f"Error: {path} ")) == (2, True)


def test_verifying_it_gives_its_scope(full, cli, tmp_path):
    full.export_bundle(path := tmp_path / "p.zip", "2024-02-01", DAY, portfolio="P")
    assert cli("verify", path, "--format", "json").json["scope"] == {
        "first": "2024-02-01",
        "last": DAY,
        "methodology": None,
        "instrument": None,
        "portfolio": "P",
        "methodologies": ["interprogress@1"],
        "portfolios": ["P"],
    }
    printed = " ".join(cli("verify", path).out.split())
    assert f"Dates 2024-02-01 to {DAY} Methodologies interprogress@1" in printed


def test_it_reads_as_the_ledger_does(full, bundle):
    ids = [place["seq"] for place, _, _ in entries_of(members_of(bundle)) if place["chosen"]]
    with open_bundle(bundle) as opened:
        papers = [opened.show(each, "ru") for each in ids]
        assert papers == [full.show(each, "ru") for each in ids]
        assert any(p.revision for p in papers)
        assert any(p.valuation.voided for p in papers)
        for filters in (
            *({}, {"as_of": ids[2]}, {"instrument": "twin"}, {"level": 1}, {"portfolio": "Q"}),
            *({"methodology": "Interprogress"}, {"date": DAY, "status": "valued"}),
        ):
            assert opened.valuations(**filters) == full.valuations(**filters), filters
        for filters in ({"as_of": 99999}, {"methodology": "primorye"}, {"level": 4}):
            with pytest.raises(LedgerError):
                opened.valuations(**filters)


def test_it_is_read_with_no_ledger_and_a_reminder(bundle, cli, tmp_path, monkeypatch):
    (laptop := tmp_path / "laptop").mkdir()
    monkeypatch.chdir(laptop)
    listed = cli("list", "--bundle", bundle, "--format", "json")
    shown = cli("show", listed.json[0]["id"], "--bundle", bundle, "--lang", "ru").out
    assert listed.json[0]["digest"] in shown
    assert all("`fairledger verify BUNDLE" in each for each in (listed.err, shown))
    assert "1 voided" in cli("list", "--bundle", bundle, "--instrument", "OTHER").out
    assert "The bundle has no valuation '1'" in cli("show", 1, "--bundle", bundle).err
    assert list(laptop.iterdir()) == []


def test_altered_content_is_not_read(full, bundle, cli):
    members, twin = members_of(bundle), full.valuations(instrument="TWIN")[0].id
    for name, old, new in (
        ("entries.jsonl", b'"price":"80"', b'"price":"81"'),
        ("blocks.jsonl", b'"wap":"80"', b'"wap":"81"'),
    ):
        assert old in members[name]
        altered = members | {name: members[name].replace(old, new)}
        for each in (altered, signed_again(altered)):
            printed = cli("show", twin, "--bundle", repacked(bundle, each), "--format", "json")
            assert (printed.status, printed.json["error"]["code"]) == (2, "BAD_BUNDLE")


def test_reading_keeps_to_the_limit_on_memory(full, bundle, cli, monkeypatch):
    monkeypatch.setattr("ledger.services.evidence.bundle_opening.MOST_IN_MEMORY", 100)
    assert "more than can be held" in cli("show", full.valuations()[0].id, "--bundle", bundle).err


def test_a_version_is_shown_without_the_one_before(ledger, valued, write, cli):
    for version in (1, 2):
        own = f'name = "own"\nversion = {version}\nextends = "interprogress@1"'
        ledger.add_methodology(write(own, f"own{version}.toml"))
    _, new = (ledger.value(DAY, f"own@{version}").valuations[0] for version in (1, 2))
    ledger.export_bundle("new.zip", DAY, DAY, "own@2")
    said = f"record {new.supersedes}, is not held here"
    assert said in cli("show", new.id, "--bundle", "new.zip").out
    assert "methodology: own@1 → own@2" in cli("show", new.id).out
