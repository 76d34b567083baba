#!/usr/bin/env python3
"""Gets the original back from a TIFF that `lzwkit recompress --reversible` wrote, without lzwkit.

Usage: restore.py REWRITTEN ORIGINAL

It follows docs/undo-format.md, and needs only Python 3.10; for ZSTD, also the `zstd` program.
It is written to be read: it holds everything in memory, and does about a megabyte a second.
"""

import hashlib
import io
import struct
import subprocess
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, count
from pathlib import Path
from typing import Literal

MARK = b"\x89lzwkit undo"
CLEAR, END, FIRST_ENTRY, TABLE_SIZE, STOP = 256, 257, 258, 4096, 4096
INTEGER_SIZES = {1: 1, 6: 1, 3: 2, 8: 2, 4: 4, 9: 4, 13: 4, 16: 8, 17: 8, 18: 8}
TYPE_SIZES = INTEGER_SIZES | {2: 1, 7: 1, 11: 4, 5: 8, 10: 8, 12: 8}
MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))

ByteOrder = Literal["little", "big"]
Steps = Iterator[tuple[Iterator[int], int]]


class UnrestorableError(Exception):
    """The file does not lead back to an original."""


@dataclass
class Entry:
    tag: int
    type: int
    value: bytes


class Tiff:
    """The directories and images of the rewritten file."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.order: ByteOrder = "little" if data[:2] == b"II" else "big"
        self.word = 8 if self.integer(2, 2) == 43 else 4
        self.directories: list[list[Entry]] = []
        waiting, visited = [self.integer(self.word, self.word)], {0}
        while waiting:
            if (offset := waiting.pop()) not in visited:
                visited.add(offset)
                entries, following = self.directory(offset)
                self.directories.append(entries)
                waiting += [following, *reversed(self.integers(entries, 330, smallest=2))]
        self.images = [it for it in self.directories if {273, 324} & {entry.tag for entry in it}]

    def integer(self, offset: int, size: int) -> int:
        return int.from_bytes(self.data[offset : offset + size], self.order)

    def directory(self, offset: int) -> tuple[list[Entry], int]:
        count_size, entry_size = (8, 20) if self.word == 8 else (2, 12)
        start = offset + count_size
        end = start + self.integer(offset, count_size) * entry_size
        entries = []
        for at in range(start, min(end, len(self.data)), entry_size):
            tag, kind = self.integer(at, 2), self.integer(at + 2, 2)
            length = TYPE_SIZES.get(kind, 0) * self.integer(at + 4, self.word)
            field = at + 4 + self.word
            place = field if length <= self.word else self.integer(field, self.word)
            entries.append(Entry(tag, kind, self.data[place : place + length]))
        return entries, self.integer(end, self.word)

    def integers(self, entries: list[Entry], tag: int, smallest: int = 1) -> list[int]:
        entry = next((entry for entry in entries if entry.tag == tag), None)
        if entry is None or (size := INTEGER_SIZES.get(entry.type, 0)) < smallest:
            return []
        return [int.from_bytes(word, self.order) for word in cut(entry.value, size)]

    def setting(self, image: int, tag: int) -> int:
        return next(iter(self.integers(self.images[image], tag)), 1)

    def chunks(self, image: int) -> list[bytes]:
        entries = self.images[image]
        offsets = self.integers(entries, 324) or self.integers(entries, 273)
        counts = self.integers(entries, 325) or self.integers(entries, 279)
        return [self.data[at : at + size] for at, size in zip(offsets, counts) if size]

    def value(self, tag: int, sha256: bytes) -> bytes:
        for entries in self.directories:
            for entry in entries:
                if entry.tag == tag and hashlib.sha256(entry.value).digest() == sha256:
                    return entry.value
        raise UnrestorableError(f"the value of tag {tag} has been changed or removed")


@dataclass
class Rows:
    """What a predictor needs to know."""

    length: int
    sample: int
    channels: int
    order: ByteOrder

    def predict(self, data: bytes, predictor: int, undo: bool = False) -> bytes:
        if predictor == 2:
            return b"".join(
                self.differences(it, self.sample, undo) for it in cut(data, self.length)
            )
        if predictor == 3:
            return b"".join(self.floating(row, undo) for row in cut(data, self.length))
        return data

    def differences(self, row: bytes, size: int, undo: bool) -> bytes:
        samples = [int.from_bytes(word, self.order) for word in cut(row, size)]
        places = range(self.channels, len(samples))
        for at in places if undo else reversed(places):
            samples[at] += samples[at - self.channels] * (1 if undo else -1)
        return b"".join((sample % 256**size).to_bytes(size, self.order) for sample in samples)

    def floating(self, row: bytes, undo: bool) -> bytes:
        starts = range(self.sample)[:: 1 if self.order == "big" else -1]
        if not undo:
            return self.differences(b"".join(row[at :: self.sample] for at in starts), 1, undo)
        samples = bytearray(len(row))
        for at, plane in zip(starts, cut(self.differences(row, 1, undo), len(row) // self.sample)):
            samples[at :: self.sample] = plane
        return bytes(samples)


class Body(io.BytesIO):
    """The inflated body of a record."""

    def number(self) -> int:
        number = 0
        for shift in range(0, 64, 7):
            byte = self.read(1)[0]
            number |= (byte & 127) << shift
            if byte < 128:
                break
        return number

    def numbers(self, how_many: int) -> list[int]:
        return [self.number() for _ in range(how_many)]

    def steps(self) -> Steps:
        """For each step, something to count the uses of the rule by, and the action."""
        action = 0
        while action < STOP:
            run, action = self.numbers(2)
            yield (iter(range(run - 1)) if run else count()), action


def cut(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def decompress(chunk: bytes, compression: int) -> bytes:
    if compression == 1:
        return chunk
    if compression == 5:
        return decode_lzw(chunk)
    if compression in (8, 32946):
        return zlib.decompress(chunk)
    if compression == 50000:
        return subprocess.run(["zstd", "-dc"], input=chunk, capture_output=True, check=True).stdout
    raise UnrestorableError(f"compression {compression} is not one that lzwkit writes")


def decode_lzw(chunk: bytes) -> bytes:
    bits, at = "".join(f"{byte:08b}" for byte in chunk), 0
    roots = [bytes([byte]) for byte in range(256)] + [b"", b""]
    strings, previous, output = list(roots), b"", bytearray()
    while True:
        width = min((len(strings) + bool(previous)).bit_length(), 12)
        code, at = int(bits[at : at + width], 2), at + width
        if code == END:
            return bytes(output)
        if code == CLEAR:
            strings, previous = list(roots), b""
            continue
        if previous:
            strings.append(previous + (strings[code] if code < len(strings) else previous)[:1])
        previous = strings[code]
        output += previous


class LzwWriter:
    def __init__(self, data: bytes, is_old: bool) -> None:
        self.data, self.at, self.is_old = data, 0, is_old
        self.bits: list[str] = []
        self.entries: dict[tuple[int, int], int] = {}
        self.pairs: dict[int, tuple[int, int]] = {}
        self.lengths = [1] * FIRST_ENTRY

    def write(self, code: int) -> None:
        width = min((len(self.lengths) - self.is_old).bit_length(), 12)
        self.bits.append(f"{code:0{width}b}"[:: -1 if self.is_old else 1])

    def emit(self, code: int) -> None:
        self.write(code)
        self.at += self.lengths[code]
        if len(self.lengths) < TABLE_SIZE:
            byte = self.data[self.at] if self.at < len(self.data) else 0
            self.pairs[len(self.lengths)] = code, byte
            self.entries.setdefault((code, byte), len(self.lengths))
            self.lengths.append(self.lengths[code] + 1)

    def follow_rule(self) -> None:
        code, end = self.data[self.at], self.at + 1
        while end < len(self.data) and (code, self.data[end]) in self.entries:
            code, end = self.entries[code, self.data[end]], end + 1
        self.emit(code)

    def run(self, steps: Steps) -> bytes:
        for times, action in steps:
            while self.at < len(self.data) and next(times, None) is not None:
                self.follow_rule()
            if action == CLEAR:
                self.write(CLEAR)
                self.entries, self.lengths = {}, [1] * FIRST_ENTRY
            elif action == END:
                self.write(END)
            elif action == 0:
                self.emit(self.data[self.at])
            elif action < STOP:
                self.entries[self.pairs[action]] = action
                self.emit(action)
        bits, direction = "".join(self.bits), -1 if self.is_old else 1
        if lacking := -len(bits) % 8:
            bits += f"{action - STOP:0{lacking}b}"[::direction]
        return bytes(int(bits[at : at + 8][::direction], 2) for at in range(0, len(bits), 8))


def header_by_rule(seen: bytes, pairs: int, longest: int) -> int:
    def equal(at: int) -> int:
        return len(seen[at:]) - len(seen[at:].lstrip(seen[at : at + 1]))

    def ends_packet(at: int) -> bool:
        if at < longest and equal(at) == 2:
            return pairs == 2 or (pairs == 0 and (at == longest - 1 or equal(at + 2) != 1))
        return at == longest or equal(at) != 1

    if equal(0) >= 3 or (equal(0) == 2 and pairs != 3):
        return 257 - min(equal(0), longest)
    return next(filter(ends_packet, count(1))) - 1


def encode_pack_bits(data: bytes, line: int, pairs: int, longest: int, steps: Steps) -> bytes:
    output, at = bytearray(), 0

    def write(header: int) -> int:
        output.append(header)
        if header == 128:
            return 0
        output.extend(data[at : at + (header + 1 if header < 128 else 1)])
        return header + 1 if header < 128 else 257 - header

    for times, action in steps:
        while at < len(data) and next(times, None) is not None:
            # The rule never has to look further than 132 bytes.
            seen = data[at : at + min(line - at % line, 132)]
            at += write(header_by_rule(seen, pairs, longest))
        if action < STOP:
            at += write(action)
    return bytes(output)


class Rebuilder:
    def __init__(self, tiff: Tiff, body: Body) -> None:
        self.tiff, self.body = tiff, body
        self.streams: dict[int, bytes] = {}
        self.span_ends: dict[int, int] = {}

    def parts(self) -> Iterator[bytes]:
        while kind := self.body.read(1):
            match kind[0]:
                case 1:
                    yield self.body.read(self.body.number())
                case 2:
                    size, is_summed, how_many = self.body.numbers(3)
                    numbers = self.body.numbers(how_many)
                    for number in accumulate(numbers) if is_summed else numbers:
                        yield (number % 256**size).to_bytes(size, self.tiff.order)
                case 3:
                    tag, _length = self.body.numbers(2)
                    yield self.tiff.value(tag, self.body.read(32))
                case 4:
                    yield self.span(self.body.number(), compression=1)
                case 5:
                    yield self.pixels(self.body.number())
                case 6:
                    self.body.read(4)
                case other:
                    raise UnrestorableError(f"{other} is not a kind of part")

    def span(self, image: int, compression: int) -> bytes:
        if image not in self.streams:
            chunks = self.tiff.chunks(image)
            self.streams[image] = b"".join(decompress(chunk, compression) for chunk in chunks)
        skip, length = self.body.numbers(2)
        start = self.span_ends.get(image, 0) + (-(skip + 1) if skip % 2 else skip) // 2
        self.span_ends[image] = start + length
        return self.streams[image][start : start + length]

    def pixels(self, image: int) -> bytes:
        compression = self.tiff.setting(image, 259)
        data = self.span(image, compression)
        row, sample, channels, predictor, is_mirrored, coding = self.body.numbers(6)
        rows = Rows(row, sample, channels, self.tiff.order)
        if compression != 1:
            data = rows.predict(data, self.tiff.setting(image, 317), undo=True)
        data = rows.predict(data, predictor)
        if coding == 3:
            pairs, longest, across = self.body.numbers(3)
            line = len(data) if across else row
            data = encode_pack_bits(data, line, pairs, longest, self.body.steps())
        elif coding != 0:
            data = LzwWriter(data, is_old=coding == 2).run(self.body.steps())
        return data.translate(MIRRORED) if is_mirrored else data


def restore(data: bytes) -> bytes:
    if MARK not in data:
        raise UnrestorableError("there is no undo record")
    end = data.rindex(MARK) + len(MARK)
    original_size, sha256, size, crc = struct.unpack("<Q32sQI", data[end - 64 : end - 12])
    record = data[end - size : end]
    if not record.startswith(MARK) or zlib.crc32(record[:-16]) != crc:
        raise UnrestorableError("the undo record is damaged")
    version, frozen_length = struct.unpack("<HI", record[12:18])
    if version != 1:
        raise UnrestorableError(f"the undo record has version {version}")
    body = Body(zlib.decompress(record[18 + frozen_length : -64], wbits=-15))
    original = b"".join(Rebuilder(Tiff(data), body).parts())
    if len(original) != original_size or hashlib.sha256(original).digest() != sha256:
        raise UnrestorableError("the pixels have changed: the SHA-256 is not the recorded one")
    return original


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    rewritten, target = map(Path, sys.argv[1:])
    try:
        original = restore(rewritten.read_bytes())
        with target.open("xb") as file:
            file.write(original)
    except (UnrestorableError, OSError) as error:
        sys.exit(f"{rewritten}: {error}")
    except (LookupError, ValueError, struct.error, zlib.error, subprocess.SubprocessError) as error:
        sys.exit(f"{rewritten}: the pixels or the undo record are damaged: {error}")


if __name__ == "__main__":
    main()
