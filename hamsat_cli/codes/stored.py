"""A covering code as JSON, exactly, so that a resumed run goes on with the same words."""

import hashlib
from typing import Any

from hamsat_cli.codes import blocks
from hamsat_cli.codes.blocks import Block
from hamsat_cli.codes.direct_sum import DirectSum


def to_json(code: DirectSum) -> list[dict[str, Any]]:
    return [{"copies": copies, **_block_to_json(block)} for block, copies in code.runs]


def from_json(entries: list[dict[str, Any]], length: int, radius: int) -> DirectSum:
    """Raises ValueError unless the entries describe a code of this length that covers."""
    if sum(entry["copies"] * entry["length"] for entry in entries) != length or any(
        min(entry["copies"], entry["length"]) < 1 or not 0 <= entry["radius"] <= entry["length"]
        for entry in entries
    ):
        raise ValueError("its code has the wrong length")
    runs = [(_block_from_json(entry), entry["copies"]) for entry in entries]
    code = DirectSum(block for block, copies in runs for _ in range(copies))
    if to_json(code) != entries:
        raise ValueError("its code cannot be rebuilt")
    if code.radius > radius or not all(blocks.covers(block) for block, _ in runs):
        raise ValueError("its code does not cover")
    return code


def _block_to_json(block: Block) -> dict[str, Any]:
    entry: dict[str, Any] = {"kind": block.kind, "length": block.length, "radius": block.radius}
    if block.kind == "amalgam":
        entry["parts"] = [_block_to_json(part) | {"glue": part.glue} for part in block.parts]
    elif block.kind == "linear":
        entry["rows"] = " ".join(f"{row:x}" for _, row in block.digits)
    elif block.kind == "greedy":  # Too many words to list, but Lemma 5 builds them again.
        entry["sha256"] = hashlib.sha256(" ".join(map(str, block.digits[0])).encode()).hexdigest()
    return entry


def _has_a_one(block: Block, position: int) -> bool:
    return any(row >> position & 1 for _, row in block.digits)


def _block_from_json(entry: dict[str, Any]) -> Block:
    kind, length, radius = entry["kind"], entry["length"], entry["radius"]
    if kind == "amalgam":
        parts = tuple(map(_block_from_json, entry["parts"]))
        if not all(part.glue is not None and _has_a_one(part, part.glue) for part in parts):
            raise ValueError("its code cannot be rebuilt")
        return blocks.amalgam(parts)
    if kind == "linear":
        return blocks.linear_from_json(entry)
    if kind == "greedy":
        return blocks.greedy(length, radius)
    return blocks.repetition(length) if kind == "repetition" else blocks.single_word(length)
