//! A seeded mutation fuzzer over the sample files. `FUZZ_ROUNDS=20000` runs it for longer.

use std::panic::catch_unwind;
use std::sync::Arc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use sinoptic::io::Container;

use crate::support::samples;

/// Reads all that a file holds. Errors are fine; a panic is not, since it ends a worker in the page.
fn read_everything(bytes: Vec<u8>) {
    let Ok(container) = Container::open("fuzzed", Arc::new(bytes)) else { return };
    for entry in container.entries().iter().take(8) {
        let corner: Vec<_> =
            entry.shape().iter().map(|&length| length.saturating_sub(2)..length).collect();
        container.read_region(entry, &corner).ok();
        if let Ok(array) = container.read(entry) {
            assert_eq!(array.shape(), entry.shape());
        }
    }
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

#[test]
fn no_mutated_file_panics() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(100, |rounds| rounds.parse().unwrap());
    let mut finds = Vec::new();
    for (name, sound) in samples("image-").into_iter().chain(samples("stack-")) {
        for seed in 0..rounds {
            let (mut bytes, mut random) = (sound.clone(), Xoshiro256PlusPlus::seed_from_u64(seed));
            (0..=seed % 4).for_each(|_| mutate(&mut bytes, &mut random));
            if catch_unwind(|| read_everything(bytes.clone())).is_err() {
                let path = format!("{}/found-{seed}-{name}", env!("CARGO_TARGET_TMPDIR"));
                std::fs::write(&path, bytes).unwrap();
                finds.push(path);
            }
        }
    }
    assert!(finds.is_empty(), "mend these, and keep one of each kind in tests/files: {finds:#?}");
}
