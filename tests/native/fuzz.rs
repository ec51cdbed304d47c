//! A seeded mutation fuzzer over the sample files. `FUZZ_ROUNDS=20000` runs it for longer.

use std::panic::catch_unwind;
use std::sync::Arc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use sinoptic::experiment::Files;
use sinoptic::experiment::scan::{Answers, Importer};

use crate::support::{Folder, samples, scanners};

/// Reads all that a file holds. Errors are fine; a panic is not, since it ends a worker in the page.
fn read_everything(name: &str, files: &Folder) {
    let Ok(container) = files.container(name) else { return };
    for entry in container.entries().iter().take(8) {
        let corner: Vec<_> =
            entry.shape().iter().map(|&length| length.saturating_sub(2)..length).collect();
        container.read_region(entry, &corner).ok();
        if let Ok(array) = container.read(entry) {
            assert_eq!(array.shape(), entry.shape());
        }
    }
}

/// Also reads the metadata, and makes the guesses.
fn import(name: &str, files: &Folder) {
    read_everything(name, files);
    Importer::open(name, files).and_then(|scan| scan.import(&Answers::default(), files)).ok();
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Xoshiro256PlusPlus) {
    const EDGES: [u64; 9] = [0, 1, 2, 0x7F, 0xFFFF, 0x7FFF_FFFF, 0xFFFF_FFFF, 1 << 40, u64::MAX];
    // Headers are at the start, and directories often at the end.
    let reach = if random.random() { bytes.len() } else { bytes.len().min(256) };
    let from_edge = random.random_range(0..reach);
    let at = if random.random_ratio(3, 4) { from_edge } else { bytes.len() - 1 - from_edge };
    let mut overwrite =
        |with: &[u8]| bytes[at..].iter_mut().zip(with).for_each(|(byte, with)| *byte = *with);
    match random.random_range(0..8) {
        0 | 1 => overwrite(&[random.random()]),
        2 => overwrite(&[random.random_range(0..20)]),
        3 => overwrite(&[b"0123456789,;.\"\n(#"[random.random_range(0..17)]]),
        4 | 5 => overwrite(
            &EDGES[random.random_range(0..EDGES.len())].to_le_bytes()
                [..1 << random.random_range(0..4)],
        ),
        6 => bytes[at] ^= 1 << random.random_range(0..8),
        _ if random.random() => bytes.truncate(at + 1),
        _ => bytes.insert(at, random.random()),
    }
}

/// Tries `name` with one of the files changed anew in each round.
/// Returns where the files that made it panic were saved.
fn fuzz(
    name: &str,
    files: &Folder,
    changed: &str,
    try_it: fn(&str, &Folder),
    change: &dyn Fn(&mut Vec<u8>, &mut Xoshiro256PlusPlus),
) -> Vec<String> {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(100, |rounds| rounds.parse().unwrap());
    let (mut mutated, mut finds) = (files.clone(), Vec::new());
    for seed in 0..rounds {
        let (mut bytes, mut random) =
            (files[changed].to_vec(), Xoshiro256PlusPlus::seed_from_u64(seed));
        (0..=seed % 4).for_each(|_| change(&mut bytes, &mut random));
        mutated.insert(changed.into(), Arc::from(&bytes[..]));
        if catch_unwind(|| try_it(name, &mutated)).is_err() {
            let path = format!(
                "{}/found-{seed}-{}",
                env!("CARGO_TARGET_TMPDIR"),
                changed.replace('/', "-")
            );
            std::fs::write(&path, bytes).unwrap();
            finds.push(path);
        }
    }
    finds
}

fn assert_none(finds: impl IntoIterator<Item = Vec<String>>) {
    let finds = Vec::from_iter(finds.into_iter().flatten());
    assert!(finds.is_empty(), "mend these, and keep one of each kind in tests/files: {finds:#?}");
}

#[test]
fn no_mutated_file_panics() {
    assert_none(["image-", "stack-", "refused-channel"].into_iter().flat_map(samples).map(
        |(name, bytes)| {
            fuzz(
                &name,
                &Folder::from([(name.clone(), bytes.into())]),
                &name,
                read_everything,
                &mutate,
            )
        },
    ));
}

#[test]
fn no_mutated_scan_panics() {
    let files = scanners::conventions();
    let own = files.keys().filter(|name| !name.contains('/') && !name.ends_with("rawtlt"));
    let linked = [
        ("tilt.mrc", "tilt.rawtlt"),
        ("nxtomo-fan.nx", "frames/camera.h5"),
        ("exchange-virtual.h5", "frames/odd.h5"),
    ];
    let pairs = own.map(|name| (name.as_str(), name.as_str())).chain(linked);
    assert_none(pairs.map(|(name, changed)| fuzz(name, &files, changed, import, &mutate)));
    let scans = [
        (scanners::nikon(), "scan/pin 2.xtekct"),
        (scanners::nikon(), "scan/_ctdata.txt"),
        (scanners::bruker(), "scan/pin_2k_.log"),
        (scanners::zeiss(), "scan"),
        (scanners::folder_of_tiffs(), "scan/tomo_1.tif"),
        (scanners::folder_of_tiffs(), "scan/angles.txt"),
    ];
    assert_none(scans.map(|(files, changed)| fuzz("scan", &files, changed, import, &mutate)));
}

/// A checksum guards the description of a virtual dataset, so each mutation gets a new one.
#[test]
fn no_mutated_virtual_dataset_panics() {
    let (files, name) = (scanners::conventions(), "exchange-virtual.h5");
    // It starts with a version and a count, and the heap has its size just before.
    let start = files[name].windows(11).position(|window| window == b"frames/even").unwrap() - 9;
    let size = u64::from_le_bytes(files[name][start - 8..start].try_into().unwrap()) as usize - 4;
    let sum = |body: &[u8]| hdf5_core::jenkins_lookup3(body).to_le_bytes();
    assert_eq!(files[name][start + size..][..4], sum(&files[name][start..][..size]));
    let change = |bytes: &mut Vec<u8>, random: &mut Xoshiro256PlusPlus| {
        let mut body = bytes[start..][..size].to_vec();
        mutate(&mut body, random);
        body.resize(size, 0);
        bytes[start..][..size + 4].copy_from_slice(&[&body[..], &sum(&body)].concat());
    };
    assert_none([fuzz(name, &files, name, read_everything, &change)]);
}

#[test]
fn no_mutated_name_in_a_folder_panics() {
    let rename = |_: &str, files: &Folder| {
        let names = String::from_utf8_lossy(&files["names"]).into_owned();
        let images = names.lines().map(|name| (format!("scan/{name}"), files["image"].clone()));
        read_everything("scan", &images.collect());
    };
    let names = "a_1.tif\na_2.tif\na_4.tif\nflat_3.tif\nb_-1.5_7.tif\nb_2.5_8.tif\nc/9";
    let image = scanners::folder_of_tiffs()["scan/flat_1.tif"].clone();
    let files = Folder::from([("names".into(), names.as_bytes().into()), ("image".into(), image)]);
    assert_none([fuzz("scan", &files, "names", rename, &mutate)]);
}
