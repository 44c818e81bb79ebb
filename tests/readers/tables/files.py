"""Small binary load files, and damaged copies of any file."""

import numpy as np
import openpyxl


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def rpc3(path, dtype, **entries):
    """Channels 1, 2, ... 12 and their negatives, in two groups of eight samples."""
    header = {"FORMAT": "BINARY", "NUM_HEADER_BLOCKS": 5, "NUM_PARAMS": 16}
    header |= {"CHANNELS": 2, "PTS_PER_FRAME": 4, "FRAMES": 3, "PTS_PER_GROUP": 8}
    for number, (name, unit) in enumerate([("Fx", "kN"), ("My", "Nm")], 1):
        header |= {f"DESC.CHAN_{number}": name, f"UNITS.CHAN_{number}": unit}
        header[f"SCALE.CHAN_{number}"] = 0.5
    text = "".join(f"{key:\0<32}{value!s:\0<96}" for key, value in (header | entries).items())
    first, second = np.arange(1, 9), np.array([9, 10, 11, 12, 0, 0, 0, 0])
    data = np.concatenate([first, -first, second, -second]).astype(dtype)
    path.write_bytes(text.encode().ljust(5 * 512, b"\0") + data.tobytes())
    return path


PIECES = [
    *(bytes([byte]) for byte in b"\0\n\r\t \"',;.-=[]{}#\\e9\xff"),
    *(b"nan", b"1e999", b"99999999999999999999", b"true", b"[[", b'""', b"-1", b"0", b"{}", b"[]"),
]


def mutated(data, random):
    """The bytes with a few pieces cut out, repeated, put in or overwritten."""
    for _ in range(random.randint(1, 3)):
        at, size = random.randrange(len(data) + 1), random.choice([1, 1, 2, 5, 40])
        piece = random.choice(PIECES)
        data = random.choice(
            [
                data[:at] + data[at + size :],
                data[: at + size] + data[at:],
                data[:at] + piece + data[at:],
                data[:at] + piece + data[at + len(piece) :],
                data[:at] + piece + data[at + len(piece) :],
                data[:at] if size == 40 else data,
            ]
        )
    return data
