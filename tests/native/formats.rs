//! Every file format: sound files read to their values, and bad ones are refused with the cause.

use std::io::{Cursor, Write};

use std::sync::Arc;

use flate2::{Compression, write::ZlibEncoder};
use hdf5_writer::{AttributeBuilder, DatasetBuilder, Hdf5Builder, WriteOptions};
use sinoptic::Result;
use sinoptic::io::{Container, TiffStack, decode_text, read_array, write_npy, write_png};
use sinoptic::ndarray::{Array2, Array3, ArrayD, array, s};

use crate::support::{samples, shared};

fn read(bytes: &[u8]) -> Result<ArrayD<f32>> {
    read_array("upload", bytes, None)
}

fn refusal(bytes: &[u8]) -> String {
    let message = read(bytes).unwrap_err().to_string();
    assert!(message.starts_with("upload: "), "{message}");
    message
}

fn stack() -> Array3<f32> {
    Array3::from_shape_fn((3, 18, 21), |(page, row, column)| {
        ((21 * row + column) % 113 + page) as f32
    })
}

fn npy(descr: &str, fortran: &str, shape: &str, values: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), values]
        .concat()
}

#[test]
#[cfg_attr(not(shared_data), ignore = "../shared/data is absent")]
fn public_files_read_to_their_stated_shapes_and_sums() {
    let folder = shared("formats");
    let stated: [(&str, Option<&str>, &[usize], f64); 16] = [
        ("10ct_32bit_128.tiff", None, &[128, 128], 2570.863),
        ("16bit.MM.cropped.tif", None, &[64, 64], 1573327.0),
        ("16bit.MM.deflate.tif", None, &[64, 64], 1573327.0),
        ("16bit.cropped.tif", None, &[64, 64], 1573327.0),
        ("issue_69_lzw.tiff", None, &[45, 45], 1015486.0),
        ("generated_imagej_f32_be.tif", None, &[5, 7], 148.75),
        ("generated_compressed.npz", Some("sinogram"), &[5, 7], 148.75),
        ("carex_19_data.npz", Some("Q"), &[60, 60], 60.0),
        ("jf_skew_t_gamlss_pdf_data.npy", None, &[4, 123], 1727.998),
        ("rel_breitwigner_pdf_sample_data_ROOT.npy", None, &[1203, 4], 38765470.18),
        ("win64python2.npy", None, &[2], 2.0),
        ("testmatrix_6.1_SOL2.mat", None, &[3, 5], 20.0),
        ("testmatrix_6.5.1_GLNX86.mat", None, &[3, 5], 20.0),
        ("testmatrix_7.4_GLNX86.mat", None, &[3, 5], 20.0),
        ("testhdf5_7.4_GLNX86.mat", Some("testdouble"), &[1, 9], 28.27433),
        // SciPy's test suite gives this field as [[1]].
        ("teststructnest_7.4_GLNX86.mat", Some("teststructnest.one"), &[1, 1], 1.0),
    ];
    for (name, dataset, shape, sum) in stated {
        let array = read_array(name, &std::fs::read(folder.join(name)).unwrap(), dataset).unwrap();
        assert_eq!(array.shape(), shape, "{name}");
        assert!((array.mapv(f64::from).sum() / sum - 1.0).abs() < 1e-6, "{name}");
    }
    let nested =
        Container::open("nested", Arc::new(std::fs::read(folder.join(stated[15].0)).unwrap()))
            .unwrap();
    assert_eq!(nested.find("two.three").unwrap().text(), Some("number 3"));
}

#[test]
fn one_image_reads_the_same_from_every_format() {
    for (name, bytes) in samples("image-") {
        let image = read_array(&name, &bytes, None).unwrap();
        assert_eq!(image.shape(), [18, 21], "{name}");
        let error =
            (image - stack().slice(s![0, .., ..])).fold(0.0, |worst, error| error.abs().max(worst));
        assert!(error <= if name.ends_with("jpg") { 2.0 } else { 0.0 }, "{name}: {error}");
    }
}

#[test]
fn any_region_of_a_stack_can_be_read_alone() {
    for (name, bytes) in samples("stack-") {
        let container = Container::open(&name, Arc::new(bytes)).unwrap();
        let entry = container.choose(None).unwrap();
        for [pages, rows, columns] in [
            [0..3, 0..18, 0..21],
            [1..2, 0..18, 0..21],
            [0..3, 17..18, 0..21],
            [1..3, 4..17, 15..16],
        ] {
            let expected = stack()
                .slice(s![pages.clone(), rows.clone(), columns.clone()])
                .into_owned()
                .into_dyn();
            assert_eq!(
                container.read_region(entry, &[pages, rows, columns]).unwrap(),
                expected,
                "{name}"
            );
        }
        assert!(container.read_region(entry, &[3..4, 0..18, 0..21]).is_err());
    }
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    for (name, bytes) in samples("refused-") {
        let variant = name.trim_start_matches("refused-").split('.').next().unwrap();
        assert!(refusal(&bytes).contains(variant), "{name}: {}", refusal(&bytes));
    }
    assert!(refusal(b"").contains("empty"));
    assert!(refusal(b"\x7fELF\x02\x01\x01\0\0\0\0\0").contains("no known format"));
}

#[test]
fn a_tiff_variant_that_the_decoder_lacks_is_named() {
    let mut bytes = Cursor::new(Vec::new());
    TiffStack::new(&mut bytes, 4).unwrap().push(array![[1.0, 2.0], [3.0, 4.0]].view()).unwrap();
    for (tag, value, variant) in [
        (259_u16, 34712_u16, "JPEG 2000"),
        (259, 50000, "Zstandard"),
        (258, 24, "24-bit"),
        (262, 5, "CMYK"),
    ] {
        let mut bytes = bytes.get_ref().clone();
        let field = [&tag.to_ne_bytes()[..], &3_u16.to_ne_bytes(), &1_u32.to_ne_bytes()].concat();
        let at = bytes.windows(8).position(|window| window == field).unwrap() + 8;
        bytes[at..at + 2].copy_from_slice(&value.to_ne_bytes());
        assert!(refusal(&bytes).contains(variant), "{}", refusal(&bytes));
    }
}

#[test]
fn a_tiff_stack_is_what_its_description_says() {
    let (_, mut bytes) = samples("stack-pages.tif").remove(0);
    let at = bytes.windows(4).position(|window| window == b"[3, ").unwrap();
    bytes[at + 1] = b'4';
    assert!(refusal(&bytes).contains("promises 4 pages"));
    let file = Container::open("upload", Arc::new(samples("refused-channel").remove(0).1)).unwrap();
    assert_eq!(file.read(file.find("channel2").unwrap()).unwrap(), (stack() + 1.0).into_dyn());
}

#[test]
fn npy_gives_the_same_image_in_any_order_type_and_rank() {
    let by_rows = [1_i16, -2, 3, 4, 5, 6];
    let files = [
        npy("<f8", "False", "2, 3", &by_rows.map(|value| f64::from(value).to_le_bytes()).concat()),
        npy(">f4", "False", "2, 3", &by_rows.map(|value| f32::from(value).to_be_bytes()).concat()),
        npy(
            ">i8",
            "False",
            "1, 2, 1, 3",
            &by_rows.map(|value| i64::from(value).to_be_bytes()).concat(),
        ),
        npy("|i1", "False", "2L, 3L", &by_rows.map(|value| value as u8)),
        npy("<i2", "True", "2, 3, 1", &[1_i16, 4, -2, 5, 3, 6].map(i16::to_le_bytes).concat()),
    ];
    for file in files {
        assert_eq!(
            read(&file).unwrap().squeeze(),
            array![[1.0, -2.0, 3.0], [4.0, 5.0, 6.0]].into_dyn()
        );
    }
}

#[test]
fn mat_7_3_keeps_matlabs_axis_order() {
    // MATLAB's [1 2 3; 4 5 6], column by column.
    let matrix =
        DatasetBuilder::typed_data("scan/matrix", [3, 2], &[1.0, 4.0, 2.0, 5.0, 3.0, 6.0]).unwrap();
    let plan = Hdf5Builder::new()
        .dataset(matrix.attribute(AttributeBuilder::fixed_string("MATLAB_class", "double")));
    let mut hdf5 = plan.into_plan().unwrap().encode(WriteOptions::default()).unwrap();
    // The superblock must say that it follows MATLAB's header.
    hdf5[12..20].copy_from_slice(&512_u64.to_le_bytes());
    let checksum = hdf5_core::jenkins_lookup3(&hdf5[..44]);
    hdf5[44..48].copy_from_slice(&checksum.to_le_bytes());
    let file = [format!("{:512}", "MATLAB 7.3 MAT-file").as_bytes(), &hdf5].concat();
    assert_eq!(
        read_array("upload", &file, Some("scan.matrix")).unwrap(),
        array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]].into_dyn()
    );
}

#[test]
fn several_arrays_are_listed_and_chosen_by_name() {
    let image = |name, value: f32| DatasetBuilder::typed_data(name, [2, 2], &[value; 4]).unwrap();
    let plan = Hdf5Builder::new()
        .dataset(image("a/first", 1.0))
        .dataset(image("a/Second", 2.0))
        .into_plan()
        .unwrap();
    let file = plan.encode(WriteOptions::default()).unwrap();
    assert!(
        ["`a/first` (2 × 2)", "`a/Second` (2 × 2)"]
            .iter()
            .all(|entry| refusal(&file).contains(entry))
    );
    for name in ["/a/Second", "a.Second", "second"] {
        assert_eq!(read_array("upload", &file, Some(name)).unwrap().sum(), 8.0);
    }
    assert!(read_array("upload", &file, Some("third")).unwrap_err().remedy().contains("a/first"));
}

#[test]
fn tables_read_as_people_save_them() {
    let tables = [
        "1.5,-2,3\n4,5,6",
        "\u{FEFF}Scan 12, by Müller\r\n\r\nleft;middle;right\r\n1,5;-2;3;\r\n;;\r\n4;5;6;\r\n",
        "sep=;\n\"1,5\";\"−2\";\"3\"\n4;5;6\n",
        "\"1,5\",-2,3\r4,5,6\r",
        "% exported\n  1.5D+00   -2\t3 # first\n\n  4  5  6\n# end 2\n",
        "1,5\t-2\t3\n4,0\t5\t6\n",
        ",0,1,2\n0,1.5,-2,3\n1,4,5,6\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"a\",1.5,-2,3\n\"b\",4,5,6\n",
        "Scan 12\n,0,1,2,\n0,1.5,-2,3,\n1,4,5,6,\n",
        "view;0.0;1.0;2.0\n0.0;1.5;-2;3\n1.0;4;5;6\n",
        "Sinogram of 2024\n1.5, -2, 3\n4, 5, 6\n",
    ];
    let expected = array![[1.5, -2.0, 3.0], [4.0, 5.0, 6.0]].into_dyn();
    for table in tables {
        let utf16 =
            |order: fn(u16) -> [u8; 2]| table.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        for bytes in [table.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            assert_eq!(read(&bytes).as_ref(), Ok(&expected), "{table:?}");
        }
    }
    assert_eq!(
        read(b"angle\n0\n0,5\n1\n1,5\n").unwrap(),
        array![[0.0], [0.5], [1.0], [1.5]].into_dyn()
    );
    assert!(read(b"1,,3\n4,5,6").unwrap()[[0, 1]].is_nan());
    assert_eq!(decode_text(b"caf\xE9\r\n").unwrap(), "café\n");
}

#[test]
fn a_doubtful_table_is_refused_with_its_line() {
    let tables = [
        ("1,2,3\n4,5\n7,8,9", "line 2 has 2 values"),
        ("1,2,3\n4,five,6", "line 2, `five`"),
        ("1,2x,3\n4,5,6", "line 1, `2x`"),
        ("1\t2.5\n1,234\t4", "line 2, the comma in `1,234`"),
        ("\"1,234\",2\n3,4", "line 1, the comma in `1,234`"),
        ("1,2 (est.),3\n4,5,6", "line 1, `2 (est.)`"),
        ("only words", "no table"),
    ];
    for (table, cause) in tables {
        assert!(refusal(table.as_bytes()).contains(cause), "{}", refusal(table.as_bytes()));
    }
}

#[test]
fn a_truncated_file_is_refused_or_still_right() {
    for (name, bytes) in samples("image-")
        .into_iter()
        .chain(samples("stack-"))
        .filter(|(name, _)| !name.ends_with("txt"))
    {
        let whole = read(&bytes).unwrap();
        for length in (8..bytes.len()).step_by(bytes.len() / 40 + 1) {
            assert!(
                read(&bytes[..length]).ok().is_none_or(|array| array == whole),
                "{name} cut to {length}"
            );
        }
    }
}

#[test]
fn a_header_that_promises_terabytes_is_refused() {
    assert!(
        refusal(&npy("<f8", "False", "1000000, 1000000", &[0; 64])).contains("promises 8000000000")
    );
    assert!(refusal(&npy("<f8", "False", "4294967296, 4294967296", &[])).contains("truncated"));
    let mut png = Vec::new();
    png::Encoder::new(&mut png, 1 << 20, 1 << 20)
        .write_header()
        .unwrap()
        .write_chunk(png::chunk::IDAT, &[0])
        .unwrap();
    assert!(refusal(&png).contains("1048576 × 1048576 is too large"));
}

/// A compressed MAT variable of `side`² doubles, of which `present` bytes of zeros follow.
fn mat_of_zeros(side: u32, present: usize) -> Vec<u8> {
    let size = 8 * side * side;
    let words = [14, 48 + size, 6, 8, 6, 0, 5, 8, side, side, 0x1_0001, u32::from(b'x'), 9, size];
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&[words.map(u32::to_le_bytes).concat(), vec![0; present]].concat()).unwrap();
    let packed = encoder.finish().unwrap();
    let tag = [15, packed.len() as u32].map(u32::to_le_bytes).concat();
    [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").as_bytes(), &tag, &packed].concat()
}

#[test]
fn a_compression_bomb_is_refused_before_it_is_unpacked() {
    assert_eq!(read(&mat_of_zeros(100, 80_000)).unwrap().len(), 10_000);
    assert!(refusal(&mat_of_zeros(8000, 1 << 20)).contains("compression bomb"));
    assert!(refusal(&mat_of_zeros(100, 1 << 20)).contains("more than its header says"));
}

#[test]
fn a_changed_byte_fails_the_checksum() {
    let (_, mut bytes) = samples("image-stored.npz").remove(0);
    bytes[300] ^= 1;
    assert!(refusal(&bytes).contains("checksum"));
}

#[test]
fn written_files_read_back() {
    assert_eq!(read(&write_npy(stack().t())).unwrap(), stack().t().into_dyn());
    let ramp: Array2<f32> = array![[-1.0, 0.0, 0.2, 1.0, 9.0, f32::NAN]];
    assert_eq!(
        read(&write_png(ramp.view(), (0.0, 1.0))).unwrap(),
        array![[0.0, 0.0, 51.0, 255.0, 255.0, 0.0]].into_dyn()
    );
    for promised in [1134, u64::MAX] {
        let mut bytes = Cursor::new(Vec::new());
        let mut writer = TiffStack::new(&mut bytes, promised).unwrap();
        stack().outer_iter().for_each(|page| writer.push(page).unwrap());
        assert_eq!(read(bytes.get_ref()).unwrap(), stack().into_dyn());
    }
}
