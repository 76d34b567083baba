"""Writes TIFFs in LZW and PackBits that decode, and that no careful program would write.

Usage: sloppy.py FOLDER COUNT. Each file follows from its number.
"""

import struct
import sys
from pathlib import Path
from random import Random

WIDTH = 200
CLEAR, END, FIRST_ENTRY, TABLE_SIZE = 256, 257, 258, 4096
LZW, PACK_BITS = 5, 32773


def pixels(dice: Random, length: int) -> bytes:
    colours, runs = dice.choice([2, 16, 256]), dice.choice([[1], [1, 1, 2, 3], [1, 2, 129, 300]])
    data = bytearray()
    while len(data) < length:
        data += bytes([dice.randrange(colours)]) * dice.choice(runs)
    return bytes(data[:length])


def lzw(dice: Random, data: bytes, stop_early: float) -> bytes:
    """`stop_early` is the chance that a match is not followed any further."""
    is_old = dice.random() < 0.25
    period, takes_latest_twin = dice.choice([7, 254, 255, 3836, 9999]), dice.random() < 0.5
    table: dict[tuple[int, int], int] = {}
    bits, entry, at = [], FIRST_ENTRY, 0

    def write(code: int) -> None:
        nonlocal entry
        width = min((entry - is_old).bit_length(), 12)
        bits.append(f"{code:0{width}b}"[:: -1 if is_old else 1])
        entry += 1
        if code == CLEAR:
            table.clear()
            entry = FIRST_ENTRY

    # Only by its Clear is an old stream known, and a zero could pass for one.
    for _ in range(dice.choice([1, 2] if is_old or data[0] == 0 else [0, 1, 2])):
        write(CLEAR)
    while at < len(data):
        code, at = data[at], at + 1
        while at < len(data) and (code, data[at]) in table and dice.random() >= stop_early:
            code, at = table[code, data[at]], at + 1
        has_room = at < len(data) and entry < TABLE_SIZE
        if has_room and (takes_latest_twin or (code, data[at]) not in table):
            table[code, data[at]] = entry
        write(code)
        if entry - FIRST_ENTRY == period:
            write(CLEAR)
    ending = dice.choice([[], [END], [END], [CLEAR, END]])
    for code in ending:
        write(code)
    stream = "".join(bits)
    stream += "".join(dice.choices(dice.choice(["0", "01"]), k=-len(stream) % 8))
    octets = (stream[at : at + 8] for at in range(0, len(stream), 8))
    junk = dice.randbytes(dice.choice([0, 0, 3]) if ending else 0)
    return bytes(int(octet[:: -1 if is_old else 1], 2) for octet in octets) + junk


def pack_bits(dice: Random, data: bytes, whim: float) -> bytes:
    """`whim` is the chance that a packet is cut anywhere, or is padding."""
    longest = dice.choice([127, 128])
    shortest_run, ends_literal = dice.choice([(2, 2), (2, 3), (3, 3)])
    line, stored, at = dice.choice([WIDTH, len(data)]), bytearray(), 0
    while at < len(data):
        if dice.random() < whim / 4:
            stored.append(128)
        most = dice.randint(1, 128) if dice.random() < whim else longest
        ahead = data[at : at + min(most, line - at % line)]
        length = len(ahead) - len(ahead.lstrip(ahead[:1]))
        if length >= shortest_run:
            stored += bytes([257 - length, ahead[0]])
        else:
            places = range(1, len(ahead))
            runs = (n for n in places if ahead.startswith(ahead[n : n + 1] * ends_literal, n))
            length = next(runs, len(ahead))
            stored += bytes([length - 1]) + ahead[:length]
        at += length
    return bytes(stored)


def document(number: int) -> bytes:
    dice = Random(number)
    compression = PACK_BITS if number % 3 == 2 else LZW
    strip_rows, strip_count = dice.choice([9, 17, 41]), dice.randint(2, 4)
    sloppiness, is_mirrored = dice.choice([0, 0.001, 0.05, 0.5]), dice.random() < 0.2
    if number == 0:
        # Every byte on its own, and more of them than a reader would hold the steps for.
        strip_rows, strip_count, sloppiness = 350, 2, 1

    file = bytearray(b"II*\0\0\0\0\0")
    offsets, counts = [0] * strip_count, [0] * strip_count
    for strip in dice.sample(range(strip_count), strip_count):
        data = pixels(dice, WIDTH * strip_rows + dice.choice([0, 0, 0, 1, 3]))
        stored = (lzw if compression == LZW else pack_bits)(dice, data, sloppiness)
        if is_mirrored:
            stored = bytes(int(f"{byte:08b}"[::-1], 2) for byte in stored)
        offsets[strip], counts[strip] = len(file), len(stored)
        file += stored + bytes(dice.randrange(3))

    def put(value: bytes) -> int:
        file.extend(bytes(len(file) % 2) + value)
        return len(file) - len(value)

    entries = [
        (256, 4, 1, WIDTH),
        (257, 4, 1, strip_rows * strip_count),
        (258, 3, 1, 8),
        (259, 3, 1, compression),
        (262, 3, 1, 1),
        (266, 3, 1, 1 + is_mirrored),
        (273, 4, strip_count, put(struct.pack(f"<{strip_count}I", *offsets))),
        (278, 4, 1, strip_rows),
        (279, 4, strip_count, put(struct.pack(f"<{strip_count}I", *counts))),
    ]
    if number == 1:
        # XMP that is too large for a record to hold.
        entries.append((700, 1, 70_000, put(b"<x:xmpmeta/>".ljust(70_000))))
    directory = b"".join(struct.pack("<HHII", *entry) for entry in entries)
    file[4:8] = struct.pack("<I", put(struct.pack("<H", len(entries)) + directory + bytes(4)))
    return bytes(file)


def main() -> None:
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(int(sys.argv[2])):
        (folder / f"sloppy-{number:03}.tif").write_bytes(document(number))


if __name__ == "__main__":
    main()
