#!/usr/bin/env python3
"""Gets the original back from a TIFF that `lzwkit recompress --reversible` wrote, without lzwkit.

Usage: restore.py REWRITTEN ORIGINAL

It follows docs/undo-format.md, and needs only Python 3.10; for ZSTD, also the `zstd` program,
and for WebP, Pillow.
It is written to be read: it holds everything in memory, and does about a megabyte a second.
"""

import hashlib
import importlib
import io
import struct
import subprocess
import sys
import zlib
from bisect import bisect_right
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

# The codes of ITU-T T.4 for runs of 0 to 63 pixels, and then for 64, 128 and so on up to 2560.
WHITE_CODES = """
    00110101 000111 0111 1000 1011 1100 1110 1111 10011 10100 00111 01000 001000 000011 110100
    110101 101010 101011 0100111 0001100 0001000 0010111 0000011 0000100 0101000 0101011 0010011
    0100100 0011000 00000010 00000011 00011010 00011011 00010010 00010011 00010100 00010101
    00010110 00010111 00101000 00101001 00101010 00101011 00101100 00101101 00000100 00000101
    00001010 00001011 01010010 01010011 01010100 01010101 00100100 00100101 01011000 01011001
    01011010 01011011 01001010 01001011 00110010 00110011 00110100 11011 10010 010111 0110111
    00110110 00110111 01100100 01100101 01101000 01100111 011001100 011001101 011010010
    011010011 011010100 011010101 011010110 011010111 011011000 011011001 011011010 011011011
    010011000 010011001 010011010 011000 010011011
"""
BLACK_CODES = """
    0000110111 010 11 10 011 0011 0010 00011 000101 000100 0000100 0000101 0000111 00000100
    00000111 000011000 0000010111 0000011000 0000001000 00001100111 00001101000 00001101100
    00000110111 00000101000 00000010111 00000011000 000011001010 000011001011 000011001100
    000011001101 000001101000 000001101001 000001101010 000001101011 000011010010 000011010011
    000011010100 000011010101 000011010110 000011010111 000001101100 000001101101 000011011010
    000011011011 000001010100 000001010101 000001010110 000001010111 000001100100 000001100101
    000001010010 000001010011 000000100100 000000110111 000000111000 000000100111 000000101000
    000001011000 000001011001 000000101011 000000101100 000001011010 000001100110 000001100111
    0000001111 000011001000 000011001001 000001011011 000000110011 000000110100 000000110101
    0000001101100 0000001101101 0000001001010 0000001001011 0000001001100 0000001001101
    0000001110010 0000001110011 0000001110100 0000001110101 0000001110110 0000001110111
    0000001010010 0000001010011 0000001010100 0000001010101 0000001011010 0000001011011
    0000001100100 0000001100101
"""
SHARED_CODES = """
    00000001000 00000001100 00000001101 000000010010 000000010011 000000010100 000000010101
    000000010110 000000010111 000000011100 000000011101 000000011110 000000011111
"""
RUNS = [
    dict(zip((codes + SHARED_CODES).split(), [*range(64), *range(64, 2561, 64)]))
    for codes in (WHITE_CODES, BLACK_CODES)
]
# A vertical mode is the distance from the change above.
PASS, HORIZONTAL, END_OF_BLOCK = 10, 11, 12
MODES = dict(zip(["0000010", "000010", "010", "1", "011", "000011", "0000011"], range(-3, 4)))
MODES |= {"0001": PASS, "001": HORIZONTAL, "000000000001": END_OF_BLOCK}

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

    def pixels(self, image: int) -> bytes:
        entries, compression = self.images[image], self.setting(image, 259)
        width = (self.integers(entries, 322) or self.integers(entries, 256))[0]
        samples = self.setting(image, 277)
        return b"".join(decompress(it, compression, width, samples) for it in self.chunks(image))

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


def decompress(chunk: bytes, compression: int, width: int, samples: int) -> bytes:
    if compression == 1:
        return chunk
    if compression == 4:
        return Group4(chunk, width).decode()
    if compression == 5:
        return decode_lzw(chunk)
    if compression in (8, 32946):
        return zlib.decompress(chunk)
    if compression == 50000:
        return subprocess.run(["zstd", "-dc"], input=chunk, capture_output=True, check=True).stdout
    if compression == 50001:
        picture = importlib.import_module("PIL.Image").open(io.BytesIO(chunk))
        return bytes(picture.convert("RGBA" if samples == 4 else "RGB").tobytes())
    raise UnrestorableError(f"compression {compression} is not one that lzwkit writes")


class Group4:
    """ITU-T T.6. A row is the list of the columns at which its colour changes, first to black."""

    def __init__(self, chunk: bytes, width: int) -> None:
        self.bits, self.at, self.width = "".join(f"{byte:08b}" for byte in chunk), 0, width

    def code(self, meanings: dict[str, int]) -> int:
        for end in range(self.at + 1, self.at + 14):
            if (code := self.bits[self.at : end]) in meanings:
                self.at = end
                return meanings[code]
        raise UnrestorableError(f"the Group 4 data has no valid code at bit {self.at}")

    def run(self, colour: int) -> int:
        length = last = self.code(RUNS[colour])
        while last >= 64:
            last = self.code(RUNS[colour])
            length += last
        return length

    def row(self, above: list[int]) -> list[int] | None:
        above, a0 = above + [self.width] * 3, -1
        row: list[int] = []
        while a0 < self.width:
            colour, b1 = len(row) % 2, bisect_right(above, a0)
            b1 += (b1 + colour) % 2
            mode = self.code(MODES)
            if mode == END_OF_BLOCK:
                return None
            if mode == PASS:
                a0 = above[b1 + 1]
            elif mode == HORIZONTAL:
                a1 = max(a0, 0) + self.run(colour)
                a0 = a1 + self.run(1 - colour)
                row += [a1, a0]
            else:
                a0 = above[b1] + mode
                row.append(a0)
        return row

    def decode(self) -> bytes:
        pixels, row_length = bytearray(), -(-self.width // 8)
        row = self.row([])
        while row is not None:
            bits = 0
            for column in row:
                bits ^= (1 << self.width - column) - 1
            pixels += (bits << -self.width % 8).to_bytes(row_length, "big")
            row = self.row(row)
        return bytes(pixels)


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
    def __init__(self, tiff: Tiff, body: Body, padding: dict[int, bytes]) -> None:
        self.tiff, self.body, self.padding = tiff, body, padding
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
                    yield self.span(self.body.number(), is_stored=True)[1]
                case 5:
                    yield self.pixels(self.body.number())
                case 6:
                    self.body.read(4)
                case other:
                    raise UnrestorableError(f"{other} is not a kind of part")

    def span(self, image: int, is_stored: bool) -> tuple[int, bytes]:
        """Where it starts in the image's stream, and its bytes."""
        if image not in self.streams:
            stream = b"".join(self.tiff.chunks(image)) if is_stored else self.tiff.pixels(image)
            self.streams[image] = stream
        skip, length = self.body.numbers(2)
        start = self.span_ends.get(image, 0) + (-(skip + 1) if skip % 2 else skip) // 2
        self.span_ends[image] = start + length
        return start, self.streams[image][start : start + length]

    def pixels(self, image: int) -> bytes:
        start, data = self.span(image, is_stored=False)
        row, sample, channels, predictor, is_mirrored, coding = self.body.numbers(6)
        rows = Rows(row, sample, channels, self.tiff.order)
        if self.tiff.setting(image, 259) not in (1, 4, 50001):
            data = rows.predict(data, self.tiff.setting(image, 317), undo=True)
        padded = bytearray(data)
        for last, bits in zip(
            range(row - 1, len(data), row), self.padding.get(image, b"")[start // row :]
        ):
            padded[last] |= bits
        data = rows.predict(bytes(padded), predictor)
        if coding == 3:
            pairs, longest, across = self.body.numbers(3)
            line = len(data) if across else row
            data = encode_pack_bits(data, line, pairs, longest, self.body.steps())
        elif coding != 0:
            data = LzwWriter(data, is_old=coding == 2).run(self.body.steps())
        return data.translate(MIRRORED) if is_mirrored else data


def read_padding(stream: bytes) -> dict[int, bytes]:
    padding, listed = {}, Body(zlib.decompress(stream, wbits=-15) if stream else b"")
    while listed.tell() < len(listed.getbuffer()):
        image, rows = listed.numbers(2)
        padding[image] = listed.read(rows)
    return padding


def restore(data: bytes) -> bytes:
    if MARK not in data:
        raise UnrestorableError("there is no undo record")
    end = data.rindex(MARK) + len(MARK)
    original_size, sha256, size, crc = struct.unpack("<Q32sQI", data[end - 64 : end - 12])
    record = data[end - size : end]
    if not record.startswith(MARK) or zlib.crc32(record[:-16]) != crc:
        raise UnrestorableError("the undo record is damaged")
    version, list_length = struct.unpack("<HI", record[12:18])
    parts, padding = record[18 + list_length : -64], {}
    if version == 2:
        end = 8 + int.from_bytes(parts[:8], "little")
        parts, padding = parts[end:], read_padding(parts[8:end])
    elif version != 1:
        raise UnrestorableError(f"the undo record has version {version}")
    body = Body(zlib.decompress(parts, wbits=-15))
    original = b"".join(Rebuilder(Tiff(data), body, padding).parts())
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
    except (UnrestorableError, OSError, ImportError) as error:
        sys.exit(f"{rewritten}: {error}")
    except (LookupError, ValueError, struct.error, zlib.error, subprocess.SubprocessError) as error:
        sys.exit(f"{rewritten}: the pixels or the undo record are damaged: {error}")


if __name__ == "__main__":
    main()
