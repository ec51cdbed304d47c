"""Writes one small scan into scans/, in each convention for its metadata.

Each has the line integrals of scans/sinogram.npy in its middle slice, over a full turn. Each fan has its source 80 mm
from the axis and 200 mm from the detector. Every detector's pitch is 0.25 mm.
"""

import os
from pathlib import Path

import h5py
import mrcfile
import numpy as np
import scipy.io

os.chdir(Path(__file__).parent)
Path("scans/frames").mkdir(parents=True, exist_ok=True)
os.chdir("scans")

VIEWS, BINS = 24, 32
DEGREES = np.arange(VIEWS) * 15.0
RADIANS = np.radians(DEGREES)
across = np.arange(BINS) - 15.5 - 2 * np.cos(RADIANS)[:, None]
SINOGRAM = (0.1 * np.sqrt(np.maximum(81 - across**2, 0))).astype("f4")
STACK = np.stack([0.5 * SINOGRAM, SINOGRAM, 1.5 * SINOGRAM], 1)
np.save("sinogram.npy", SINOGRAM)

DARKS = np.broadcast_to(100 + np.arange(BINS) % 3, (2, 3, BINS)).astype("u2")
BEAM = 50000 + 500 * (np.arange(BINS) % 5)
FLATS = (DARKS + BEAM).astype("u2")
COUNTS = np.round(DARKS[0] + BEAM * np.exp(-STACK)).astype("u2")


def hdf5(name: str, entries: dict[str, object]) -> None:
    """A pair is a value with its units."""
    with h5py.File(name, "w", libver="latest") as file:
        for path, value in entries.items():
            if isinstance(value, h5py.VirtualLayout):
                file.create_virtual_dataset(path, value)
            elif isinstance(value, tuple):
                file[path] = value[0]
                file[path].attrs["units"] = value[1]
            else:
                file[path] = value


def exchange(name: str, entries: dict[str, object]) -> None:
    scan = {"data": COUNTS, "data_white": FLATS, "data_dark": DARKS, "theta": (DEGREES, "deg")}
    hdf5(name, {f"exchange/{key}": value for key, value in scan.items()} | entries)


PIXEL = "measurement/instrument/detector/pixel_size_x"
exchange(
    "exchange-fan.h5",
    {
        "measurement/instrument/detector/actual_pixel_size_x": (100.0, np.bytes_(b"\xb5m")),
        "measurement/instrument/sample_motor_stack/pitch": (1.25, "deg"),
        "measurement/instrument/setup/source_object_distance": (8.0, "cm"),
        "measurement/instrument/setup/source_detector_distance": (0.2, "m"),
    },
)
exchange("exchange-stopped.h5", {"exchange/theta": np.arange(31) * 15.0, PIXEL: (2.5e6, "angstrom")})
exchange("exchange-doubtful.h5", {"exchange/theta": DEGREES[:20], PIXEL: (0.25, "furlong")})

hdf5("frames/even.h5", {"data": COUNTS[0::2]})
hdf5("frames/odd.h5", {"data": COUNTS[1::2]})
layout = h5py.VirtualLayout(COUNTS.shape, "u2")
for first, name in enumerate(["even", "odd"]):
    layout[first::2] = h5py.VirtualSource(f"frames/{name}.h5", "data", COUNTS[0::2].shape)
exchange("exchange-virtual.h5", {"exchange/data": layout, PIXEL: (0.25, "mm")})
exchange("frames/outward.h5", {"exchange/data": h5py.ExternalLink("../exchange-fan.h5", "exchange/data")})

# The beam fades, and two frames that served to align the sample follow the scan.
strength = np.r_[0, 0, 1, 1, np.linspace(0.95, 0.6, VIEWS), 0.6, 0.6]
shadows = np.concatenate([np.ones((4, 3, BINS)), np.exp(-STACK), np.exp(-STACK[[6, 0]])])
frames = np.round(DARKS[0] + strength[:, None, None] * BEAM * shadows).astype("u2")
hdf5("frames/camera.h5", {"data": frames})
hdf5(
    "nxtomo-fan.nx",
    {
        "entry/instrument/detector/data": h5py.ExternalLink("frames/camera.h5", "data"),
        "entry/instrument/detector/image_key": np.r_[2, 2, 1, 1, [0] * VIEWS, 0, 0],
        "entry/instrument/detector/image_key_control": np.r_[2, 2, 1, 1, [0] * VIEWS, -1, -1],
        "entry/instrument/detector/x_pixel_size": (250e-6, "m"),
        "entry/instrument/detector/distance": (120.0, "mm"),
        "entry/instrument/source/distance": (-0.08, "m"),
        "entry/sample/rotation_angle": (np.r_[0, 0, 0, 0, DEGREES, 90, 0], "degree"),
        "entry/control/data": 1e5 * strength,
    },
)
hdf5(
    "nxtomo-bare.nx",
    {
        "entry/instrument/pco/data": COUNTS,
        "entry/instrument/pco/image_key": np.zeros(VIEWS, "i4"),
        "entry/instrument/pco/x_pixel_size": (250.0, "microns"),
        "entry/instrument/pco/distance": (0.1, "m"),
        "entry/instrument/source/distance": (-145.0, "m"),
        "entry/instrument/stage_theta/value": DEGREES,
    },
)
hdf5(
    "nxtomo-fields.nx",
    {
        "entry/instrument/pco/data": np.concatenate([DARKS, FLATS, COUNTS[:3]]),
        "entry/instrument/pco/image_key": [2, 2, 1, 1, 0, 0, 0],
    },
)

parameters = {"angles": DEGREES, "distanceSourceOrigin": 8.0, "distanceSourceDetector": 20.0, "distanceUnit": "cm"}
parameters |= {"geometryType": "Cone", "pixelSize": 0.00625, "effectivePixelSizePost": 0.01}
geo = {"DSO": 80.0, "DSD": 200.0, "mode": "cone", "nDetector": [BINS, 3], "dDetector": [0.25, 0.4]}
geo_in_python = geo | {"mode": "parallel", "nDetector": [3, BINS], "dDetector": [0.4, 0.25], "COR": 0.3}
astra = {"ProjectionAngles": RADIANS, "DistanceOriginSource": 80.0, "DistanceOriginDetector": 120.0}
fan = astra | {"type": "fanflat", "DetectorWidth": 0.25, "DetectorCount": BINS}
cone = astra | {"type": "cone", "DetectorSpacingX": 0.25, "DetectorColCount": BINS, "DetectorRowCount": 3}
MAT: dict[str, dict[str, object]] = {
    "heltomo": {"CtData": {"sinogram": STACK.transpose(2, 0, 1), "parameters": parameters}},
    "tigre": {"proj": STACK.transpose(1, 2, 0), "angles": np.outer([1, 0, 0], RADIANS), "geo": geo},
    "tigre-python": {"proj": STACK, "angles": RADIANS, "geo": geo_in_python},
    "astra-fan": {"sinogram": SINOGRAM, "proj_geom": fan},
    "astra-cone": {"sinogram": STACK.transpose(2, 0, 1), "proj_geom": cone},
}
for name, variables in MAT.items():
    scipy.io.savemat(f"{name}.mat", variables, do_compression=True)

with mrcfile.new("tilt.mrc", overwrite=True) as file:
    file.set_data(STACK)
    file.voxel_size = 2.5e6
np.savetxt("tilt.rawtlt", DEGREES, "%.2f")
