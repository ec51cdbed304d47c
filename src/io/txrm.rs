//! Zeiss (Xradia) TXRM, TXM and XRM: a compound file with one stream for each image and each setting.

use std::cell::RefCell;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::rc::Rc;

use ndarray::ArrayD;

use super::assembly::{Part, assemble};
use super::entry::{Content, Entry, Opened, VIEWS_FIRST};
use super::fields::Fields;
use super::limits::{MAX_ENTRIES, check_entries, check_length, count, damaged};
use super::number::{Format, Number};
use super::source::Window;
use super::stream::lengths;
use crate::{Error, Result};

pub(super) const MAGIC: &[u8] = b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1";

struct Streams {
    compound: RefCell<cfb::CompoundFile<BufReader<Window>>>,
    file_size: u64,
}

impl Streams {
    fn size(&self, path: &str) -> Option<u64> {
        self.compound
            .borrow()
            .entry(path)
            .ok()
            .filter(cfb::Entry::is_stream)
            .map(|entry| entry.len())
    }

    fn bytes(&self, path: &str, offset: u64, size: u64) -> Result<Vec<u8>> {
        let stored = self.size(path).ok_or_else(|| damaged(format!("it has no `{path}`")))?;
        check_length(offset.saturating_add(size), stored.min(self.file_size))?;
        let mut stream = self.compound.borrow_mut().open_stream(path).map_err(damaged)?;
        let mut bytes = vec![0; size as usize];
        stream
            .seek(SeekFrom::Start(offset))
            .and_then(|_| stream.read_exact(&mut bytes))
            .map_err(damaged)?;
        Ok(bytes)
    }

    fn integer(&self, path: &str) -> Option<usize> {
        Fields::little(&self.bytes(path, 0, 4).ok()?).length(4).ok()
    }

    /// The first floats of a stream, if it has so many.
    fn floats(&self, path: &str, count: usize) -> Option<Vec<f32>> {
        let bytes = self.bytes(path, 0, 4 * count as u64).ok()?;
        Some(bytes.as_chunks().0.iter().map(|&float| f32::from_le_bytes(float)).collect())
    }

    /// A positive length. Zeiss gives the source's distance a minus sign.
    fn length(&self, path: &str) -> Option<f64> {
        Some(self.floats(path, 1)?[0].abs()).filter(|length| length.is_normal()).map(f64::from)
    }
}

pub(super) fn open(file: Window) -> Result<Opened> {
    let compound = RefCell::new(cfb::CompoundFile::open(file.reader()).map_err(damaged)?);
    let streams = Rc::new(Streams { compound, file_size: file.size() });
    let info = |name: &str| streams.integer(&format!("ImageInfo/{name}"));
    let (Some(rows), Some(columns), Some(planned)) =
        (info("ImageHeight"), info("ImageWidth"), info("NoOfImages"))
    else {
        let cause = "the file is an OLE document, such as one of Excel's, and not a Zeiss scan";
        return Err(Error::new(cause, "Save a spreadsheet as CSV"));
    };
    let views =
        info("ImagesTaken").filter(|&taken| taken > 0).map_or(planned, |taken| taken.min(planned));
    check_entries(views)?;
    let names = (0..views).map(|view| format!("ImageData{}/Image{}", view / 100 + 1, view + 1));
    let mut scan = stack(&streams, "projections", names.collect(), "ImageInfo", [rows, columns])?;
    let mut parts = Vec::new();
    // Other modes are reconstructed volumes and mosaics.
    if views > 1 && info("AcquisitionMode").unwrap_or(0) == 0 {
        scan.entry.axes = Some(VIEWS_FIRST.into());
        if views < planned {
            scan.entry.notices.push(format!("The scan stopped after {views} of {planned} views."));
        }
        scan.entry.notices.extend(unapplied_shifts(&streams, views));
        parts.extend(reference(&streams, [rows, columns]));
        parts.extend(geometry(&streams, views));
    }
    Ok(assemble([scan].into_iter().chain(parts)))
}

/// Images of one shape, whose type is given in the storage `info`.
fn stack(
    streams: &Rc<Streams>,
    path: &str,
    names: Vec<String>,
    info: &str,
    [rows, columns]: [usize; 2],
) -> Result<Part> {
    let (format, size) = match streams.integer(&format!("{info}/DataType")) {
        Some(3) => (Format::Unsigned, 1),
        Some(5) => (Format::Unsigned, 2),
        Some(10) => (Format::Float, 4),
        _ => {
            let cause = "the images of this Zeiss file are of a type that cannot be read";
            return Err(Error::new(cause, "Export them as TIFF"));
        }
    };
    let image_size = Some(count(&[rows, columns, size]));
    if let Some(name) = names.iter().find(|name| streams.size(name) != image_size) {
        return Err(damaged(format!("`{name}` is not an image of {rows} × {columns}")));
    }
    let number = Number::new(format, size, false).expect("these types exist");
    let entry = Entry::new(path, &[names.len(), rows, columns], Content::Numbers);
    let streams = streams.clone();
    Ok(Part::new(entry, move |region: &[Range<usize>]| {
        let mut values = Vec::new();
        for name in &names[region[0].clone()] {
            let bytes_of = |rows| count(&[rows, columns, size]);
            let bytes =
                streams.bytes(name, bytes_of(region[1].start), bytes_of(region[1].len()))?;
            for row in bytes.chunks(columns * size) {
                values.extend(number.decode(&row[region[2].start * size..region[2].end * size]));
            }
        }
        ArrayD::from_shape_vec(lengths(region), values).map_err(damaged)
    }))
}

/// The open beam, taken once or several times during the scan.
fn reference(streams: &Rc<Streams>, shape: [usize; 2]) -> Option<Part> {
    let numbered = (1..MAX_ENTRIES).map(|index| format!("MultiReferenceData/Image{index}"));
    let several: Vec<String> = numbered.take_while(|name| streams.size(name).is_some()).collect();
    let (names, info) = match streams.size("ReferenceData/Image") {
        Some(_) => (vec!["ReferenceData/Image".into()], "ReferenceData"),
        None if several.is_empty() => return None,
        None => (several, "MultiReferenceData"),
    };
    Some(
        stack(streams, "flats", names, info, shape)
            .unwrap_or_else(|error| Part::broken("flats", error)),
    )
}

fn geometry(streams: &Streams, views: usize) -> Vec<Part> {
    let angles = streams.floats("ImageInfo/Angles", views);
    let mut parts: Vec<Part> =
        angles.iter().map(|angles| Part::list("angles", angles).in_units("deg")).collect();
    let pixel = streams.length("ImageInfo/PixelSize");
    parts.extend(pixel.map(|pixel| Part::number("effective_pixel_size", pixel).in_units("um")));
    let source = streams.length("ImageInfo/StoRADistance");
    let distances = source.zip(streams.length("ImageInfo/DtoRADistance"));
    // Microscopes with X-ray optics have a parallel beam, and write 1 for both distances.
    let cone = streams.integer("ImageInfo/XrayGeometry").is_none_or(|geometry| geometry == 1);
    if !cone || distances == Some((1.0, 1.0)) {
        parts.push(Part::parallel_beam());
    } else if let Some((source, detector)) = distances {
        parts.push(Part::number("source_origin", source).in_units("mm"));
        parts.push(Part::number("origin_detector", detector).in_units("mm"));
    }
    parts
}

fn unapplied_shifts(streams: &Streams, views: usize) -> Option<String> {
    let shifts = ["X", "Y"].map(|axis| streams.floats(&format!("Alignment/{axis}-Shifts"), views));
    let largest = shifts.iter().flatten().flatten().fold(0.0, |most, shift| shift.abs().max(most));
    (largest > 0.5).then(|| {
        format!(
            "`Alignment/X-Shifts` and `Y-Shifts` move the views by up to {largest:.1} pixels, and were passed over. The image may be blurred by as much."
        )
    })
}
