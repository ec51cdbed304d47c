"""Writes the sample files beside this script with the libraries that it imports.

Every `image-*` file holds IMAGE and every `stack-*` file holds STACK. The `refused-*` files must be refused.
"""

import os

import h5py
import hdf5plugin
import mrcfile
import nibabel
import numpy as np
import pandas
import pydicom
import scipy.io
import scipy.sparse
import tifffile
from PIL import Image

os.chdir(os.path.dirname(os.path.abspath(__file__)))
IMAGE = (np.arange(18 * 21).reshape(18, 21) % 113).astype("u1")
STACK = np.stack([IMAGE + page for page in range(3)])

np.save("image-half.npy", IMAGE.astype("f2"))
np.save("image-long-double.npy", IMAGE.astype(np.longdouble))
np.save("stack-fortran.npy", np.asfortranarray(STACK.astype(">i2")))
np.savez("image-stored.npz", scan=IMAGE, angles=np.arange(18.0), unit="mm")
np.savez_compressed("stack-deflated.npz", scan=STACK.astype("f8"))
np.save("refused-complex.npy", np.ones((2, 2), "c8"))
np.save("refused-pickled.npy", np.array([{}, {}]))

nested = {"a": {"note": "text", "b": {"scan": IMAGE.astype("f4")}, "cells": np.array([1.0, "x"], object), "none": []}}
scipy.io.savemat("image-nested.mat", nested)
scipy.io.savemat("image-nested-compressed.mat", nested | {"A": scipy.sparse.eye(3).tocsc()}, do_compression=True)
scipy.io.savemat("stack-compressed.mat", {"scan": STACK.astype("i8")}, do_compression=True)
scipy.io.savemat("refused-sparse.mat", {"A": scipy.sparse.eye(3).tocsc()})

HDF5: list[tuple[str, str | None, np.ndarray, dict[str, object]]] = [
    ("image-big-endian", None, IMAGE.astype(">f8"), {}),
    ("image-lzf", None, IMAGE.astype("f4"), {"compression": "lzf", "shuffle": True}),
    ("image-scale-offset", None, IMAGE.astype("i4"), {"scaleoffset": 0}),
    (
        "stack-gzip",
        None,
        STACK.astype("u2"),
        {"chunks": (2, 8, 16), "compression": 4, "shuffle": True, "fletcher32": True},
    ),
    (
        "stack-latest",
        "latest",
        STACK.astype("f2"),
        {"chunks": (1, 18, 21), "maxshape": (None, 18, 21), "compression": 4},
    ),
]
# Blosc splits and shuffles only blocks of some size, so each of its chunks is the whole stack.
for codec, shuffle in [("blosclz", 1), ("lz4", 2), ("snappy", 0), ("zlib", 1), ("zstd", 2)]:
    HDF5.append((f"stack-blosc-{codec}", None, STACK.astype("f4"), dict(hdf5plugin.Blosc(codec, 5, shuffle))))
PLUGINS = {
    "bitshuffle": hdf5plugin.Bitshuffle(cname="none"),
    "bitshuffle-lz4": hdf5plugin.Bitshuffle(64),
    "bitshuffle-zstd": hdf5plugin.Bitshuffle(cname="zstd"),
    "lz4": hdf5plugin.LZ4(300),
    "zstd": hdf5plugin.Zstd(),
}
for name, plugin in PLUGINS.items():
    HDF5.append((f"stack-{name}", None, STACK.astype("u2"), {"chunks": (1, 18, 21), **plugin}))
for name, limit in [("finite", (5, 40, 60)), ("middle", (3, None, 40)), ("unlimited", (None, None, 30))]:
    HDF5.append((f"stack-maxshape-{name}", "latest", STACK, {"chunks": (2, 8, 8), "maxshape": limit}))
for name, libver, array, options in HDF5:
    with h5py.File(f"{name}.h5", "w", libver=libver) as file:
        file.create_dataset("entry/scan", data=array, **options)
with h5py.File("image-shrunk.h5", "w", libver="latest") as file:
    file.create_dataset("scan", data=np.hstack([IMAGE, IMAGE]), chunks=(8, 8), compression=4).resize(IMAGE.shape)
with h5py.File("image-links.h5", "w") as file:
    file["entry/scan"] = IMAGE
    file["entry/same"] = h5py.SoftLink("/entry/scan")
    file["entry/loop"] = file["entry"]
    file["entry/dangling"] = h5py.SoftLink("/nowhere")
    file["entry/elsewhere"] = h5py.ExternalLink("missing.h5", "/data")
    layout = h5py.VirtualLayout((4,), "f4")
    layout[:] = h5py.VirtualSource("missing.h5", "data", (4,))
    file.create_virtual_dataset("other/virtual", layout)
with h5py.File("refused-bzip2.h5", "w") as file:
    file.create_dataset("scan", data=IMAGE, **hdf5plugin.BZip2())
with h5py.File("refused-large.h5", "w") as file:
    file.create_dataset("scan", (10**6, 10**6), "f8", chunks=(64, 64))
with h5py.File("refused-virtual.h5", "w") as file:
    layout = h5py.VirtualLayout((4, 4), "f4")
    layout[:] = h5py.VirtualSource("missing.h5", "data", (4, 4))
    file.create_virtual_dataset("scan", layout)

grey = {"photometric": "minisblack"}
tifffile.imwrite(
    "image-tiled.tif", IMAGE.astype("u2"), tile=(16, 16), compression="zlib", predictor=True, byteorder=">"
)
tifffile.imwrite("image-big.tif", IMAGE.astype("f8"), bigtiff=True, tile=(16, 16))
tifffile.imwrite("image-strips.tif", IMAGE.astype("i4"), rowsperstrip=5, compression="zlib")
tifffile.imwrite("image-half.tif", IMAGE.astype("f2"), rowsperstrip=5)
tifffile.imwrite("image-zero-white.tif", IMAGE.astype("u2"), photometric="miniswhite", compression="zlib")
tifffile.imwrite("image-rgb.tif", np.dstack([IMAGE] * 3), photometric="rgb")
with tifffile.TiffWriter("image-thumbnail.tif") as file:
    file.write(IMAGE)
    file.write(IMAGE[::4, ::4], subfiletype=1)
tifffile.imwrite("stack-pages.tif", STACK.astype("f4"), compression="zlib", **grey)
tifffile.imwrite("stack-planes.tif", STACK, photometric="rgb", planarconfig="separate", rowsperstrip=5)
tifffile.imwrite("stack-tiled-planes.tif", STACK, planarconfig="separate", tile=(16, 16), **grey)
tifffile.imwrite("stack-imagej.tif", STACK.astype("u2"), imagej=True, truncate=True, byteorder=">", **grey)
tifffile.imwrite("stack-one-directory.tif", STACK.astype("f4"), truncate=True, **grey)
tifffile.imwrite("refused-channel.tif", np.stack([STACK, STACK + 1], 1), imagej=True, metadata={"axes": "TCYX"})
tifffile.imwrite("refused-LZMA.tif", IMAGE, compression="lzma")
tifffile.imwrite("refused-1-bit.tif", IMAGE > 50)
tifffile.imwrite("refused-complex.tif", np.ones((2, 2), "c8"))
Image.fromarray(IMAGE).convert("P").save("refused-palette.tif")
Image.fromarray(IMAGE).save("refused-JPEG.tif", compression="jpeg")
Image.fromarray(IMAGE).save("image-packbits.tif", compression="packbits")
Image.fromarray(IMAGE.astype("f4")).save("image-lzw-float-predictor.tif", compression="tiff_lzw", tiffinfo={317: 3})

Image.fromarray(IMAGE.astype("u2")).save("image-16-bit.png")
Image.fromarray(IMAGE).convert("RGBA").save("image-rgba.png")
Image.fromarray(IMAGE).convert("P").save("image-palette.png")
Image.fromarray(IMAGE).save("image-grey.jpg", quality=100)
exif = Image.Exif()
exif[274] = 6
Image.fromarray(np.rot90(IMAGE)).convert("RGB").save("image-turned.jpg", quality=100, progressive=True, exif=exif)
np.savetxt("image-numpy.txt", IMAGE, header="made by NumPy", fmt="%.2e")

for name, array in [("image-bytes", IMAGE.astype("i1")), ("stack-big-endian", STACK.astype(">i2"))]:
    with mrcfile.new(f"{name}.mrc", overwrite=True) as file:
        file.set_data(array)
        file.set_extended_header(np.zeros(40, "V1"))

scaled = nibabel.Nifti1Image((2 * (IMAGE - 10.0)).astype("i2"), np.eye(4))
scaled.header.set_slope_inter(0.5, 10)
nibabel.save(scaled, "image-scaled.nii.gz")
nibabel.save(nibabel.Nifti2Image(STACK.astype("f4"), np.eye(4)), "stack-version-2.nii")

for name, array, syntax in [
    ("image-explicit", IMAGE, pydicom.uid.ExplicitVRLittleEndian),
    ("image-implicit", IMAGE, pydicom.uid.ImplicitVRLittleEndian),
    ("stack-frames", STACK, pydicom.uid.ExplicitVRLittleEndian),
    ("refused-compressed", IMAGE, pydicom.uid.RLELossless),
]:
    dicom = pydicom.Dataset()
    dicom.SOPClassUID, dicom.SOPInstanceUID = pydicom.uid.CTImageStorage, "1.2.3"
    dicom.set_pixel_data(2 * (array.astype("i2") - 50), "MONOCHROME2", 12, generate_instance_uid=False)
    dicom.RescaleSlope, dicom.RescaleIntercept = 0.5, 50
    # An icon has a size of its own, which is not the image's.
    dicom.IconImageSequence = [pydicom.Dataset()]
    dicom.IconImageSequence[0].Rows = 2
    dicom["IconImageSequence"].is_undefined_length = True
    if syntax.is_compressed:
        dicom.compress(syntax, generate_instance_uid=False)
    dicom.file_meta.TransferSyntaxUID = syntax
    dicom.save_as(f"{name}.dcm", enforce_file_format=True)

table = pandas.DataFrame(IMAGE.astype(float))
table.to_csv("image-pandas-no-header.txt", header=False)
table.to_csv("image-pandas-no-index.txt", index=False)
table.to_csv("image-pandas-tabs.txt", sep="\t")
table.set_axis(np.arange(18) * 2.5).rename_axis("angle").to_csv("image-pandas-named-index.txt")
# As R's write.table has it: quoted names, and no cell in the corner.
table.add_prefix("V").rename(lambda row: str(row + 1)).to_csv("image-r.txt", sep=" ", index_label=False, quoting=2)
