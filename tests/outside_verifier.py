"""A verifier of bundles and proofs, written from docs/bundle-format.md alone.

It must import nothing from the project: it is the evidence that the page is enough.
"""

import hashlib
import json
import zipfile
from base64 import b64decode
from collections import namedtuple

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

MEMBERS = ("checkpoint", "entries.jsonl", "blocks.jsonl")
Checkpoint = namedtuple("Checkpoint", "origin size root signers")
Entry = namedtuple("Entry", "kind chosen payload")


class RejectedError(Exception):
    """The evidence does not hold. Input of the wrong shape raises Python's own errors instead."""


def need(condition, otherwise):
    if not condition:
        raise RejectedError(otherwise)


def sha(*parts):
    return hashlib.sha256(b"".join(parts)).digest()


def canonical(value):
    """RFC 8785, given ASCII keys and no fractional numbers."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


def lines(content):
    *whole, rest = content.split(b"\n")
    need(not rest, "the last line has no line feed")
    return whole


def climb(index, last, node, proof):
    """The loop that RFC 9162's two checks share: the root up to `node`, and the whole root."""
    partial = whole = node
    for sibling in proof:
        need(last > 0, "a proof is too long")
        if index % 2 or index == last:
            partial, whole = sha(b"\1", sibling, partial), sha(b"\1", sibling, whole)
            while index and not index % 2:
                index, last = index // 2, last // 2
        else:
            whole = sha(b"\1", whole, sibling)
        index, last = index // 2, last // 2
    need(last == 0, "a proof is too short")
    return partial, whole


def check_inclusion(header, proof, head):
    seq = json.loads(header)["seq"]
    need(1 <= seq <= head.size, f"entry {seq} is outside the log")
    _, root = climb(seq - 1, head.size - 1, sha(b"\0", header), map(b64decode, proof))
    need(root == head.root, f"entry {seq} does not lead to the root")


def check_consistency(old, size, proof, head):
    need(old.origin == head.origin, "the earlier checkpoint is of another log")
    need(0 < old.size == size <= head.size, "no proof starts at the earlier checkpoint's size")
    nodes = [b64decode(node) for node in proof]
    if size == head.size:
        need(not nodes and old.root == head.root, "the log does not extend the checkpoint")
        return
    if size.bit_count() == 1:
        nodes.insert(0, old.root)
    need(nodes, "a proof is too short")
    index, last = size - 1, head.size - 1
    while index % 2:
        index, last = index // 2, last // 2
    roots = climb(index, last, nodes[0], nodes[1:])
    need(roots == (old.root, head.root), "the log does not extend the checkpoint")


def read_keys(content):
    keys = {}
    for line in content.splitlines():
        name, key_id, encoded = line.split(b"+", 2)
        key = b64decode(encoded)
        need(key[0] == 1 and sha(name, b"\n", key)[:4].hex() == key_id.decode(), "a key is damaged")
        keys[name, bytes.fromhex(key_id.decode())] = key[1:]
    return keys


def open_note(note, keys):
    """The note's lines, and the (name, key) of each known signer."""
    text, _, signatures = note.rpartition(b"\n\n")
    signers = set()
    for line in lines(signatures):
        dash, name, encoded = line.split(b" ")
        need(dash.decode() == "\u2014", "a signature line has no dash")
        signature = b64decode(encoded)
        if key := keys.get((name, signature[:4])):
            try:
                Ed25519PublicKey.from_public_bytes(key).verify(signature[4:], text + b"\n")
            except InvalidSignature:
                raise RejectedError("a signature is false") from None
            signers.add((name, key))
    need(signers, "no key that is held signed the note")
    return text.split(b"\n"), signers


def open_checkpoint(note, keys):
    (origin, size, root), signers = open_note(note, keys)
    need(any(name == origin for name, _ in signers), "the key is of another log")
    return Checkpoint(origin, int(size), b64decode(root), signers)


def read_entries(content, head):
    entries, rows, previous = {}, iter(lines(content)), 0
    for first, header, payload in zip(rows, rows, rows, strict=True):
        place, fields = json.loads(first), json.loads(header)
        seq = place["seq"]
        need(previous < seq == fields["seq"], f"entry {seq} is out of place")
        check_inclusion(header, place["proof"], head)
        disposed = payload == b"null" and not place["chosen"]
        need(disposed or sha(payload).hex() == fields["payload"], f"payload {seq} was changed")
        entries[seq], previous = Entry(fields["kind"], place["chosen"], json.loads(payload)), seq
    return entries


def check_in_force(entries, checkpoint, signers):
    logged = [e for seq, e in entries.items() if e.kind == "key" and seq <= checkpoint.size]
    key = logged and logged[-1].payload and b64decode(logged[-1].payload["public_key"])
    need(key and (checkpoint.origin, key) in signers, "the key in force did not sign")


def cited_files(chosen, entries, blocks):
    """Follows all that the chosen payloads cite, and returns the digests of the files."""
    files, seen, items = set(), set(), []

    def entry(seq, kind=None):
        need(seq in entries and kind in (None, entries[seq].kind), f"entry {seq} is missing")
        return entries[seq].payload

    def trail(holder):
        return [*holder["sources"], *(each for each in holder["asked"] if isinstance(each, str))]

    for payload in chosen:
        record, envelope = payload["record"], payload["envelope"]
        items += [*record["inputs"], record["methodology"]["digest"], *envelope["pools"]]
        items += [envelope["position"], *trail(envelope)]
        if envelope["pin"] is not None:
            entry(envelope["pin"], "pin")
        for judgement in envelope["judgements"]:
            entry(judgement["id"], "proposal")
    while items:
        item = items.pop()
        if not isinstance(item, str):
            for seq, file, row in item:
                if (payload := entry(seq, "import" if row else None)) and row:
                    files.add(payload["files"][file]["digest"])
        elif item not in seen:
            seen.add(item)
            need(item in blocks, f"block {item} is missing")
            block = json.loads(blocks[item])
            items += trail(block) if "asked" in block else block.get("inputs", [])
    for kind, _, payload in entries.values():
        if payload and kind == "methodology":
            files.add(payload["source"])
        elif payload and kind == "proposal":
            files.update(attachment["digest"] for attachment in payload["attachments"])
    return files


def verify_bundle(path, key_file, earlier=None):
    """Steps 1 to 8, given the bytes of a file of keys and of a checkpoint. Returns the chosen."""
    keys = read_keys(key_file)
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
        need(len(members) == len(archive.namelist()), "a member is there twice")
    files = {name for name in members if name.startswith("files/")}
    need(members.keys() - files == {"signature", "manifest.json", *MEMBERS}, "wrong members")

    text, signers = open_note(members["signature"], keys)
    expected = [b"fairledger bundle", sha(members["manifest.json"]).hex().encode()]
    need(text == expected, "manifest.json was changed")
    manifest = json.loads(members["manifest.json"])
    need(manifest["format"] == 1, "the format is unknown")
    for name in MEMBERS:
        need(sha(members[name]).hex() == manifest["members"][name], f"{name} was changed")

    head = open_checkpoint(members["checkpoint"], keys)
    entries = read_entries(members["entries.jsonl"], head)
    check_in_force(entries, head, head.signers & signers)

    chosen = {seq: entry.payload for seq, entry in entries.items() if entry.chosen}
    need(len(chosen) == manifest["valuations"], "the count of valuations is wrong")
    for seq, payload in chosen.items():
        need(entries[seq].kind == "valuation", f"entry {seq} is not a valuation")
        need(sha(canonical(payload["record"])).hex() == payload["digest"], f"record {seq} differs")

    blocks = {sha(line).hex(): line for line in lines(members["blocks.jsonl"])}
    cited = {f"files/{digest}" for digest in cited_files(chosen.values(), entries, blocks)}
    for name in files:
        need(name == f"files/{sha(members[name]).hex()}", f"{name} was changed")
    need(files <= cited, "a file is not cited")
    need(files == cited or not manifest["source_files"], "a cited file is missing")

    if earlier is not None:
        old, link = open_checkpoint(earlier, keys), manifest["consistency"]
        need(link, "the bundle has no proof of consistency")
        check_consistency(old, link["size"], link["proof"], head)
        check_in_force(entries, old, old.signers)
    return chosen


def verify_proof(proof, key_file, earlier=None):
    """Checks what `proof --format json` printed. Returns the entry's header, if it has one."""
    keys = read_keys(key_file)
    head = open_checkpoint(proof["checkpoint"].encode(), keys)
    if earlier is not None:
        old = open_checkpoint(earlier, keys)
        check_consistency(old, proof["earlier_size"], proof["consistency"], head)
    if proof["header"] is None:
        need(earlier is not None, "nothing was proved")
        return None
    check_inclusion(proof["header"].encode(), proof["inclusion"], head)
    return json.loads(proof["header"])
