//! Every scanner's files and conventions give the scan that they hold, or say what was passed over.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use sinoptic::experiment::scan::{Answers, Import, Importer, Origin, Question};
use sinoptic::experiment::{Experiment, Files, Workbench};
use sinoptic::io::{Container, SliceCache, Source};
use sinoptic::ndarray::{Array2, s};
use sinoptic::operator::Beam;
use sinoptic::{Choice, Result};

use crate::support::scanners::{self, VIEWS, conventions, sinogram, tiff};
use crate::support::{Folder, samples, shared};

const FAN: Beam = Beam::Fan { source_origin: 80.0, origin_detector: 120.0 };

fn import(name: &str, files: &Folder, given: &[(&str, &str)]) -> Result<Import> {
    let mut answers = Answers::default();
    for (question, text) in [("reverse", "false")].iter().chain(given) {
        answers.set(Question::from_name(question)?, text)?;
    }
    Importer::open(name, files)?.import(&answers, files)
}

#[track_caller]
fn assert_reads(
    name: &str,
    files: &Folder,
    given: &[(&str, &str)],
    beam: Beam,
    pitch: f64,
) -> Import {
    let import = import(name, files, given).unwrap();
    let operator = &import.experiment.operator;
    assert_eq!((import.geometry.beam, import.geometry.pitch), (beam, pitch), "{name}");
    assert_eq!((operator.views, operator.span_deg), (Some(VIEWS), Some(360.0)), "{name}");
    let error = (&import.sinogram - &sinogram()).fold(0.0, |worst, error| error.abs().max(worst));
    assert!(error < 2e-4, "{name}: {error}");
    let stored = Experiment::parse(import.to_toml().as_bytes()).unwrap();
    assert_eq!(
        Workbench::default().prepare(&stored, files).unwrap().data,
        import.sinogram,
        "{name}"
    );
    import
}

#[track_caller]
fn assert_notes(import: &Import, words: &str) {
    assert!(import.notices.iter().any(|notice| notice.contains(words)), "{:?}", import.notices);
}

fn origin(import: &Import, question: Question) -> Origin {
    import.guesses.iter().find(|guess| guess.question == question).unwrap().origin
}

#[test]
fn each_convention_gives_its_geometry_in_millimetres_without_a_notice() {
    let fans = [
        "exchange-fan.h5",
        "nxtomo-fan.nx",
        "heltomo.mat",
        "tigre.mat",
        "astra-fan.mat",
        "astra-cone.mat",
    ];
    let parallel = ["exchange-virtual.h5", "tilt.mrc"].map(|name| (name, Beam::Parallel));
    for (name, beam) in fans.map(|name| (name, FAN)).into_iter().chain(parallel) {
        assert_eq!(assert_reads(name, &conventions(), &[], beam, 0.25).notices, [""; 0], "{name}");
    }
}

#[test]
fn each_vendor_gives_its_geometry() {
    for files in [scanners::nikon(), scanners::bruker(), scanners::zeiss()] {
        assert_eq!(assert_reads("scan", &files, &[], FAN, 0.25).notices, [""; 0]);
    }
    assert_reads("scan/pin 2.xtekct", &scanners::nikon(), &[], FAN, 0.25);
    let mut alone = scanners::nikon();
    alone.retain(|name, _| !name.ends_with("tif"));
    for name in ["scan", "scan/pin 2.xtekct"] {
        assert!(
            import(name, &alone, &[]).unwrap_err().cause().contains("24 of its 24 projections")
        );
    }
}

#[test]
fn fields_in_another_scan_are_taken_by_their_marks_or_names() {
    for fields in ["nxtomo-fields.nx", "exchange-fan.h5"] {
        assert_reads("nxtomo-bare.nx", &conventions(), &[("flat", fields)], Beam::Parallel, 0.25);
    }
}

#[test]
fn angles_are_taken_from_their_column() {
    let rows = |row: fn(usize) -> String| String::from_iter((0..VIEWS).map(row));
    let with = |table: String| {
        let mut files = conventions();
        files.insert("list".into(), table.into_bytes().into());
        import("sinogram.npy", &files, &[("angles", "list")])
            .map(|import| import.experiment.operator.span_deg)
    };
    let titled = rows(|view| format!("{view}.5,{}\n", 10 * view));
    assert_eq!(with(format!("time,Angle (deg)\n{titled}")), Ok(Some(240.0)));
    assert_eq!(with(rows(|view| format!("{view} {}\n", 10 * view))), Ok(Some(240.0)));
    assert_eq!(
        with(format!("0\n0.001\n{}", rows(|view| format!("{}\n", 10 * view)))),
        Ok(Some(240.0))
    );
    assert!(with(titled).unwrap_err().cause().contains("not a list of angles"));
    let counted = format!("view\n{}", rows(|view| format!("{view}\n")));
    assert!(with(counted).unwrap_err().cause().contains("only counts the views"));
}

#[test]
fn the_monitor_can_be_turned_off() {
    let off = import("nxtomo-fan.nx", &conventions(), &[("monitor", "none")]).unwrap();
    assert_eq!(off.experiment.scan.unwrap().monitor, None);
    let wrong = import("nxtomo-fan.nx", &conventions(), &[("monitor", "rotation_angle")]);
    assert!(wrong.unwrap_err().cause().contains("positive count"));
}

#[test]
fn what_is_passed_over_is_named() {
    let files = conventions();
    let stopped = assert_reads("exchange-stopped.h5", &files, &[], Beam::Parallel, 0.25);
    assert_notes(&stopped, "31 angles for 24 frames");
    assert_eq!(origin(&stopped, Question::Angles), Origin::Assumed);
    let doubtful = import("exchange-doubtful.h5", &files, &[]).unwrap();
    assert_notes(&doubtful, "`exchange/theta` (a list of 20) was passed over");
    assert_notes(&doubtful, "`furlong`");
    assert_eq!(origin(&doubtful, Question::Pitch), Origin::Assumed);
    assert_notes(&assert_reads("tigre-python.mat", &files, &[], Beam::Parallel, 0.25), "`geo.COR`");
}

#[test]
fn a_link_that_leads_nowhere_or_outside_is_refused_by_name() {
    let mut files = conventions();
    assert!(
        import("frames/outward.h5", &files, &[])
            .unwrap_err()
            .cause()
            .contains("outside its folder")
    );
    files.retain(|name, _| !name.starts_with("frames/") || name.contains("even"));
    for (name, missing) in
        [("nxtomo-fan.nx", "frames/camera.h5"), ("exchange-virtual.h5", "frames/odd.h5")]
    {
        assert!(import(name, &files, &[]).unwrap_err().cause().contains(missing));
    }
}

#[test]
fn a_folder_is_read_in_natural_order_with_its_fields_and_angles() {
    let mut files = scanners::folder_of_tiffs();
    let import = assert_reads("scan", &files, &[], Beam::Parallel, 1.0);
    assert_eq!(origin(&import, Question::Angles), Origin::File);

    let small = tiff(&Array2::zeros((2, 2)));
    files.extend(
        ["scan/preview.tif", "scan/reference.tif"].map(|name| (name.into(), small.clone())),
    );
    let import = assert_reads("scan/", &files, &[], Beam::Parallel, 1.0);
    assert_notes(&import, "preview.tif");
    assert_notes(&import, "reference.tif was passed over as flats");

    files.insert("scan/tomo_7.tif".into(), small);
    assert!(self::import("scan", &files, &[]).unwrap_err().cause().contains("tomo_7.tif is 2 × 2"));
}

#[test]
fn many_strips_of_few_rows_keep_their_bins() {
    let view = |view: usize| sinogram().row(view).broadcast((3, 32)).unwrap().to_owned();
    let files = (0..6 * VIEWS).map(|at| (format!("scan/{at}.tif"), tiff(&view(at / 6)))).collect();
    assert_eq!(import("scan", &files, &[]).unwrap().sinogram.ncols(), 32);
}

#[test]
fn a_folder_with_one_tilt_series_keeps_what_its_header_says() {
    let files = ["tilt.mrc", "tilt.rawtlt"]
        .map(|name| (format!("scan/{name}"), conventions()[name].clone()));
    assert_reads("scan", &files.into(), &[], Beam::Parallel, 0.25);
}

#[test]
fn a_missing_file_leaves_the_other_views_in_their_places() {
    let mut files = scanners::folder_of_tiffs();
    let read = |files: &Folder| {
        let folder = files.container("scan").unwrap();
        folder.read(folder.find("projections").unwrap()).unwrap()
    };
    let whole = read(&files);
    files.remove("scan/tomo_10.tif");
    assert!(read(&files).slice(s![9, .., ..]).iter().all(|value| value.is_nan()));
    assert_eq!(read(&files).slice(s![10.., .., ..]), whole.slice(s![10.., .., ..]));
    assert_notes(&import("scan", &files, &[]).unwrap(), "1 of 24 frames are missing");
}

#[test]
fn files_are_ordered_by_the_number_that_counts_them() {
    let read = |name: fn(usize) -> String| {
        let folder =
            scanners::tiffs(0.0, |view| format!("scan/{}", name(view))).container("scan").unwrap();
        folder.read(folder.choose(None).unwrap()).unwrap()
    };
    let names: [fn(usize) -> String; 5] = [
        |view| format!("{view}.tif"),
        |view| format!("run3-{view}_20keV.TIFF"),
        |view| format!("tilt_{:.1}deg.tif", 2.5 * view as f64 - 30.0),
        |view| format!("p{view}_{}.tif", 9000 - 7 * view),
        |view| format!("flatworm/radio{}.tif", 5 * view),
    ];
    let padded = read(|view| format!("{view:04}.tif"));
    names.into_iter().for_each(|name| assert_eq!(read(name), padded, "{}", name(1)));
}

/// Counts the bytes that are read.
struct Counted(Vec<u8>, AtomicUsize);

impl Source for Counted {
    fn size(&self) -> u64 {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        self.1.fetch_add(buffer.len(), Ordering::Relaxed);
        self.0.read_at(offset, buffer)
    }
}

#[test]
fn with_a_cache_only_the_first_slice_of_a_compressed_stack_reads_its_file() {
    let source = Arc::new(Counted(samples("stack-latest.h5").remove(0).1, AtomicUsize::new(0)));
    let cache = Arc::new(SliceCache::new(0..18, std::io::Cursor::new(Vec::new())));
    for slice in 0..18 {
        let file = Container::open("stack", source.clone()).unwrap().with_cache(cache.clone());
        source.1.store(0, Ordering::Relaxed);
        let read = file.read_region(&file.entries()[0], &[0..3, slice..slice + 1, 0..21]).unwrap();
        assert_eq!(read[[2, 0, 5]], ((21 * slice + 5) % 113 + 2) as f32);
        assert_eq!(source.1.load(Ordering::Relaxed) > 0, slice == 0);
    }
}

/// The files of a folder of the shared data, under `scan`.
fn public(folder: &str) -> Folder {
    let files = shared(folder).read_dir().unwrap().flatten();
    let read = |file: std::fs::DirEntry| {
        Some((
            format!("scan/{}", file.file_name().to_str()?),
            std::fs::read(file.path()).ok()?.into(),
        ))
    };
    files.filter_map(read).collect()
}

/// The figures are those of each folder's NOTE.md.
#[test]
#[cfg_attr(not(shared_data), ignore = "../shared/data is absent")]
fn real_files_of_vendors_read_to_their_stated_figures() {
    let stated = |folder: &str, name: &str, paths: &[(&str, Option<usize>, f64)]| {
        let file = public(folder).container(&format!("scan/{name}")).unwrap();
        for &(path, place, expected) in paths {
            let values =
                Vec::from_iter(file.read(file.find(path).unwrap()).unwrap().mapv(f64::from));
            let found = place.map_or(values.iter().sum(), |place| values[place]);
            assert!((found / expected - 1.0).abs() < 2e-5, "{name}, {path}: {found}");
        }
    };
    let zeiss = [
        ("projections", None, 39490161.0),
        ("angles", Some(0), -45.018),
        ("effective_pixel_size", None, 0.155789),
    ];
    stated("vendors/zeiss", "txrm_test_chip_tomo.txrm", &zeiss);
    let nikon = [
        ("source_origin", None, 33.97571),
        ("source_detector", None, 679.5143),
        ("angles", Some(1569), 360.8379 + 40.20631),
    ];
    stated("vendors/nikon", "Lego_alignment test_1.xtekct", &nikon);
    stated(
        "vendors/bruker",
        "DRP_P21_3.log",
        &[("source_origin", None, 200.709), ("angles", Some(470), 188.0)],
    );
    let skyscan = [("source_detector", None, 364.0), ("angles", Some(1199), 239.8)];
    stated("vendors/bruker", "MML0514A_gg_lumbar1_al_26.8um_2k_.log", &skyscan);
    stated(
        "haadf-tilt",
        "HAADF.mrc",
        &[("data", None, -139521390188.0), ("angles", Some(76), 76.0), ("pixel_size", None, 33.6)],
    );
}

#[cfg(feature = "cli")]
mod command_line {
    use hdf5_writer::{DatasetBuilder, Hdf5Builder, WriteOptions};
    use sinoptic::io::write_npy_complex;

    use super::*;
    use crate::support::desk::Desk;

    fn desk(name: &str, files: Folder) -> Desk {
        let desk = Desk::new(name);
        for (name, bytes) in files {
            std::fs::create_dir_all(desk.0.join(&name).parent().unwrap()).unwrap();
            desk.write(&name, bytes);
        }
        desk
    }

    #[test]
    fn a_link_out_of_the_folder_needs_permission() {
        let desk = desk("links", conventions());
        desk.refuse("import frames/outward.h5 -o scan.toml", "--allow-links");
        desk.succeed("import frames/outward.h5 -o scan.toml --allow-links");
        desk.refuse("run scan.toml -o out", "--allow-links");
        desk.succeed("run scan.toml -o out --reference none --allow-links");
        #[cfg(unix)]
        {
            std::fs::create_dir_all(desk.0.join("other/frames")).unwrap();
            std::fs::copy(desk.0.join("nxtomo-fan.nx"), desk.0.join("other/scan.nx")).unwrap();
            std::os::unix::fs::symlink(
                desk.0.join("frames/camera.h5"),
                desk.0.join("other/frames/camera.h5"),
            )
            .unwrap();
            desk.refuse("import other/scan.nx -o -", "--allow-links");
        }
    }

    #[test]
    fn a_folder_is_imported_from_within_and_a_changed_frame_restarts_its_sweep() {
        let desk = desk("folder", scanners::folder_of_tiffs());
        assert!(
            desk.command("import .")
                .current_dir(desk.0.join("scan"))
                .output()
                .unwrap()
                .status
                .success()
        );
        let sweep = "sweep scan/scan.toml -o out --set run.passes=1 --set sweep.repeats=1";
        desk.succeed(sweep);
        assert!(desk.succeed(sweep).err.contains("Resuming"));
        desk.write("scan/tomo_1.tif", &scanners::folder_of_tiffs()["scan/tomo_2.tif"]);
        assert!(!desk.succeed(sweep).err.contains("Resuming"));
    }

    #[test]
    fn the_slices_of_a_compressed_stack_are_those_of_a_plain_one() {
        let values = Vec::from_iter(
            (0..3 * 18 * 21).map(|at| (at % (18 * 21) % 113 + at / (18 * 21)) as f32),
        );
        let plain = Hdf5Builder::new()
            .dataset(DatasetBuilder::typed_data("scan", [3, 18, 21], &values).unwrap());
        let desk = Desk::new("unpacked");
        desk.write("plain", plain.into_plan().unwrap().encode(WriteOptions::default()).unwrap());
        desk.write("scan.toml", "image.size = 8\noperator = { views = 3, bins = 21 }\ndata.file = 'plain'\n[scan]\n[[run]]\nalgorithm = 'fbp'");
        desk.succeed("run scan.toml -o plain.out --slices 2:17");
        for name in ["stack-gzip.h5", "stack-lz4.h5", "stack-pages.tif", "stack-compressed.mat"] {
            desk.write(name, &samples(name)[0].1);
            desk.succeed(&format!("run scan.toml -o out --slices 2:17 --set data.file={name}"));
            assert_eq!(desk.array("out/fbp.tif"), desk.array("plain.out/fbp.tif"), "{name}");
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_sweep_on_one_slice_needs_less_memory_than_its_stack() {
        let desk = Desk::new("large-stack");
        let header = "{'descr': '<f4', 'fortran_order': False, 'shape': (24, 500000, 32), }";
        desk.write(
            "stack.npy",
            [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes()].concat(),
        );
        // The rest is a hole, which takes no room on the disk.
        let stack = std::fs::File::options().write(true).open(desk.0.join("stack.npy")).unwrap();
        stack.set_len(128 + 4 * 24 * 500_000 * 32).unwrap();
        desk.write("a.toml", "image.size = 8\noperator = { views = 24, bins = 32 }\ndata.file = 'stack.npy'\n[scan]\nair = [-1]\n[[run]]\nalgorithm = 'pgd'\npasses = 2");
        let capped = "ulimit -v 1000000 && exec \"$0\" sweep a.toml -o out --threads 2 --set sweep.repeats=1";
        let mut shell = std::process::Command::new("sh");
        let ended = shell
            .args(["-c", capped, env!("CARGO_BIN_EXE_sinoptic")])
            .current_dir(&desk.0)
            .output()
            .unwrap();
        std::fs::remove_file(desk.0.join("stack.npy")).unwrap();
        assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
        assert_eq!(desk.rows("out/sweep.csv").len(), 1);
    }

    #[test]
    fn a_complex_image_is_projected_as_its_two_planes_are() {
        let planes = Array2::from_shape_fn((16, 6), |(row, column)| (row * row + column) as f32);
        let desk = Desk::new("complex");
        desk.write("mri.toml", "image.size = [8, 6]\noperator = { kind = 'mri', coils = 2 }\ndata.phantom = 'shepp-logan'");
        desk.write("complex.npy", write_npy_complex(planes.view()))
            .write("planes.npy", sinoptic::io::write_npy(planes.view()));
        desk.succeed("project mri.toml complex.npy -o a.npy");
        desk.succeed("project mri.toml planes.npy -o b.npy");
        assert_eq!(desk.array("a.npy"), desk.array("b.npy"));
        desk.refuse("project shepp-logan complex.npy -o c.npy", "real numbers");
    }

    #[test]
    fn a_name_that_xml_cannot_hold_is_replaced_in_the_chart() {
        let desk = Desk::new("noncharacter");
        desk.write(
            "a.toml",
            format!(
                "{}[[run]]\nalgorithm = 'pgd'\npasses = 2\nname = \"a\\uFFFF\"",
                crate::support::desk::PROBLEM
            ),
        );
        desk.succeed("run a.toml -o out --reference none");
        assert!(desk.text("out/convergence.svg").contains("a\u{FFFD}"));
    }
}
