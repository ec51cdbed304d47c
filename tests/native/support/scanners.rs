//! One small scan, as each scanner stores it. `tests/files/generate_scans.py` states its geometry.

use std::io::{Cursor, Write};

use sinoptic::io::{TiffStack, read_array};
use sinoptic::ndarray::Array2;

use super::{Folder, fixture};

pub const VIEWS: usize = 24;
const WHITE: f32 = 60_000.0;

/// The files of `tests/files/scans`.
pub fn conventions() -> Folder {
    let mut files = Folder::new();
    for folder in ["", "frames/"] {
        for file in fixture("files/scans").join(folder).read_dir().unwrap().flatten() {
            let name = format!("{folder}{}", file.file_name().to_string_lossy());
            files.extend(std::fs::read(file.path()).map(|bytes| (name, bytes.into())));
        }
    }
    files
}

pub fn sinogram() -> Array2<f32> {
    let bytes = std::fs::read(fixture("files/scans/sinogram.npy")).unwrap();
    read_array("sinogram", &bytes, None).unwrap().into_dimensionality().unwrap()
}

/// The counts of each view, in three rows, above a dark level.
fn pictures(dark: f32) -> Vec<Array2<f32>> {
    let sinogram = sinogram();
    let counts =
        |view, row, bin| dark + WHITE * (-0.5 * (row + 1) as f32 * sinogram[[view, bin]]).exp();
    Vec::from_iter(
        (0..VIEWS).map(|view| Array2::from_shape_fn((3, 32), |(row, bin)| counts(view, row, bin))),
    )
}

fn level(counts: f32) -> Array2<f32> {
    Array2::from_elem((3, 32), counts)
}

pub fn tiff(picture: &Array2<f32>) -> std::sync::Arc<[u8]> {
    let mut bytes = Cursor::new(Vec::new());
    TiffStack::new(&mut bytes, 0).unwrap().push(picture.view()).unwrap();
    bytes.into_inner().into()
}

pub fn tiffs(dark: f32, name: impl Fn(usize) -> String) -> Folder {
    pictures(dark).iter().enumerate().map(|(view, picture)| (name(view), tiff(picture))).collect()
}

fn with_text(mut files: Folder, name: &str, text: &str) -> Folder {
    files.insert(name.into(), text.replace('\n', "\r\n").into_bytes().into());
    files
}

/// `scan`, with numbers that are not padded, and with two flats and a dark.
pub fn folder_of_tiffs() -> Folder {
    let mut files = tiffs(100.0, |view| format!("scan/tomo_{}.tif", view + 1));
    let fields = [("flat_1", WHITE + 50.0), ("flat_2", WHITE + 150.0), ("darks/0", 100.0)];
    files.extend(fields.map(|(name, counts)| (format!("scan/{name}.tif"), tiff(&level(counts)))));
    let angles =
        String::from_iter((0..VIEWS).map(|view| format!("{} {}.0\n", view + 1, 15 * view)));
    with_text(files, "scan/angles.txt", &angles)
}

/// `scan`, whose measured angles differ from those that were planned.
pub fn nikon() -> Folder {
    let files = tiffs(0.0, |view| format!("scan/pin 2_{:04}.tif", view + 1));
    let settings = "[XTekCT]\nName=pin 2\nSrcToObject=80\nSrcToDetector=200\nDetectorPixelsX=32\nDetectorPixelsY=3\n\
        DetectorPixelSizeX=0.25\nUnits=mm\nProjections=24\nInitialAngle=0\nAngularStep=14\nWhiteLevel=60000\n";
    let rows = String::from_iter(
        (0..=VIEWS).map(|view| format!("{}\t{:03}.0\t{view}.7\n", view + 1, 15 * view)),
    );
    let table = format!(
        "Projections\tFrames\tExposure(ms)\n24\t1\t708\nProjection\tAngle(deg)\tTime(s)\n{rows}"
    );
    with_text(with_text(files, "scan/pin 2.xtekct", settings), "scan/_ctdata.txt", &table)
}

/// `scan`, with a preview among its projections.
pub fn bruker() -> Folder {
    let mut files = tiffs(0.0, |view| format!("scan/pin_2k_{view:08}.tif"));
    files.insert("scan/pin_2k__spr.tif".into(), tiff(&level(1.0)));
    let log = "[System]\nCamera Pixel Size (um)=9.0\n[Acquisition]\nFilename Prefix=pin_2k_\nNumber Of Files=  24\n\
        Number Of Rows=  3\nNumber Of Columns= 32\nCamera to Source (mm)=200.0\nObject to Source (mm)=80,0\n\
        Image Pixel Size (um)=100.0\nRotation Step (deg)=15.000\n";
    with_text(files, "scan/pin_2k_.log", log)
}

/// The file `scan`.
pub fn zeiss() -> Folder {
    let floats =
        |values: &[f32]| Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
    let integers =
        [("ImageHeight", 3), ("ImageWidth", 32), ("NoOfImages", VIEWS as u32), ("DataType", 10)];
    let mut streams = Vec::from(
        integers.map(|(name, value)| (format!("ImageInfo/{name}"), value.to_le_bytes().to_vec())),
    );
    let angles = Vec::from_iter((0..VIEWS).map(|view| 15.0 * view as f32));
    let lists = [
        ("Angles", &angles[..]),
        ("PixelSize", &[100.0]),
        ("StoRADistance", &[-80.0]),
        ("DtoRADistance", &[120.0]),
    ];
    streams.extend(lists.map(|(name, values)| (format!("ImageInfo/{name}"), floats(values))));
    streams.push(("ReferenceData/DataType".into(), 10u32.to_le_bytes().to_vec()));
    streams.push(("ReferenceData/Image".into(), floats(&[WHITE; 96])));
    for (view, picture) in pictures(0.0).iter().enumerate() {
        streams
            .push((format!("ImageData1/Image{}", view + 1), floats(picture.as_slice().unwrap())));
    }
    let mut file =
        cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    for (path, bytes) in streams {
        file.create_storage_all(path.split_once('/').unwrap().0).unwrap();
        file.create_stream(path).unwrap().write_all(&bytes).unwrap();
    }
    file.flush().unwrap();
    Folder::from([("scan".into(), file.into_inner().into_inner().into())])
}
