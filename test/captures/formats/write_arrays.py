"""Writes FOLDER/bursts.cf32 and FOLDER/stream.cf32 again with NumPy, SciPy and h5py.

Every file in FOLDER/bursts holds the same bursts, and every file in FOLDER/stream the same stream.
FOLDER/odd holds files that need a flag, or that cannot be read.
"""

import gzip
import itertools
import os
import sys
from typing import Any

import h5py
import numpy as np
import scipy.io

os.chdir(sys.argv[1])
for folder in ("bursts", "stream", "odd", "each"):
    os.mkdir(folder)
x = np.fromfile("bursts.cf32", np.complex64).reshape(-1, 36, 8)
s = np.fromfile("stream.cf32", np.complex64).reshape(-1, 8)
pairs = np.stack([x.real, x.imag], -1)
counts = (32768 * pairs).astype(np.int16)


def save_mat73(path: str, variables: dict[str, Any], **storage: Any) -> None:
    """As MATLAB does: axes reversed, complex as {real, imag}, and its own header in front."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            array = np.atleast_2d(value).T
            part = array.real.dtype
            if np.iscomplexobj(array):
                array = np.rec.fromarrays([array.real, array.imag], names="real,imag")
            data = file.create_dataset(name, data=array, **(storage if array.size > 1 else {}))
            data.attrs["MATLAB_class"] = np.bytes_("single" if part.itemsize == 4 else "double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file, HDF5 schema 1.00 .".ljust(124) + b"\0\2IM")


def save_mat5_big_endian(path: str) -> None:
    """SciPy writes only this machine's order. As MATLAB does, it stores the doubles as integers."""

    def element(kind: int, body: bytes) -> bytes:
        return np.array([kind, len(body)], ">u4").tobytes() + body + bytes(-len(body) % 8)

    parts = [element(6, np.array([0x806, 0], ">u4").tobytes())]
    parts += [element(5, np.array(x.shape, ">i4").tobytes()), element(1, b"samples")]
    parts += [element(3, counts[..., k].astype(">i2").tobytes("F")) for k in (0, 1)]
    with open(path, "wb") as file:
        file.write(b"MATLAB 5.0 MAT-file".ljust(124) + b"\1\0MI" + element(14, b"".join(parts)))
    assert np.array_equal(scipy.io.loadmat(path)["samples"], 32768 * x)


for axes in itertools.permutations(range(3)):
    tag, y = "".join(map(str, axes)), x.transpose(axes)
    for order, dtype in itertools.product("CF", ("<c8", ">c8", "<c16", ">c16")):
        np.save(f"bursts/{tag}{order}{dtype}.npy", y.astype(dtype, order=order))
    scipy.io.savemat(f"bursts/{tag}.mat", {"x": y})
    scipy.io.savemat(f"bursts/{tag}-packed.mat", {"x": y.astype(complex)}, do_compression=True)
    save_mat73(f"bursts/{tag}-73.mat", {"x": y})
    save_mat73(f"bursts/{tag}-73-packed.mat", {"x": y.astype(complex)}, compression="gzip")

np.save("bursts/pairs.npy", pairs)
np.save("bursts/pairs-first.npy", np.moveaxis(counts, -1, 0).astype(">i2", order="C"))
np.save("bursts/sc16.npy", counts.view([("re", "<i2"), ("im", "<i2")])[..., 0])
np.save("bursts/extra-axis.npy", x[None])
for version in ((2, 0), (3, 0)):
    with open(f"bursts/version{version[0]}.npy", "wb") as file:
        np.lib.format.write_array(file, x, version)
with gzip.open("bursts/packed.npy.gz", "wb") as file:
    np.save(file, x)

others = {"note": "roof, sector 2", "time": np.arange(40.0), "cell": np.array([1, "a"], object)}
np.savez("bursts/unnamed.npz", x)
np.savez_compressed("bursts/packed.npz", iq=np.asfortranarray(x), **others)
np.savez("bursts/many.npz", iq=x, steering=np.ones((181, 8)), gains=np.ones(8, complex), **others)
scipy.io.savemat("bursts/others.mat", {"iq": x, "ok": True, "empty": [], **others})
scipy.io.savemat("bursts/struct.mat", {"run": {"rx": {"iq": x}, **others}}, do_compression=True)
scipy.io.savemat("bursts/counts.mat", {"iq": counts})
scipy.io.savemat("bursts/split.mat", {"I": x.real, "Q": x.imag})
np.savez("bursts/split.npz", rx_re=counts[..., 0], rx_im=counts[..., 1])
with h5py.File("bursts/plain.h5", "w") as file:
    file.create_dataset("run/iq", data=x.astype(">c8"), compression="gzip", shuffle=True)
    file["note"] = "roof"
for names in ("Real,Imag", "i,q", "I,Q"):
    with h5py.File(f"bursts/{names}.h5", "w") as file:
        file["iq"] = np.rec.fromarrays([counts[..., 0], counts[..., 1]], names=names)
with h5py.File("stream/scalar.h5", "w") as file:
    file["iq"], file["fs"] = s, 1e6
with h5py.File("odd/scalar.h5", "w") as file:
    file["iq"], file["arfcn"] = x, 700
with h5py.File("odd/lzf.h5", "w") as file:
    file.create_dataset("iq", data=x, compression="lzf")

for tag, y in (("tall", s), ("wide", s.T)):
    np.savez(f"stream/{tag}.npz", iq=np.ascontiguousarray(y), sample_rate=1e6)
    scipy.io.savemat(f"stream/{tag}.mat", {"iq": y, "Fs": 1e6})
    save_mat73(f"stream/{tag}-73.mat", {"iq": y, "fs": 1e6}, chunks=True)

for k in range(8):
    np.save(f"each/antenna{k}.npy", x[..., k])
np.save("odd/square.npy", x[:36])
np.save("odd/text.npy", np.array(["a", "b"]))
np.save("odd/real.npy", x.real)
np.savez("odd/two.npz", before=x, after=x[:30])
np.savez("odd/labelled.npz", iq=x, channel=np.arange(40) % 2 + 5, frame_number=np.arange(40) // 2)
scipy.io.savemat("odd/level4.mat", {"x": s[:100]}, format="4")
scipy.io.savemat("odd/labelled.mat", {"iq": x, "tsc": 2, "true_azimuth_deg": np.arange(40.0)})
save_mat5_big_endian("odd/big-endian.mat")
