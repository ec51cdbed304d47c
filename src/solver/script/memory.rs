//! How much a script may keep.

const LEAST: u64 = 128_000_000;
/// Tables of an image for each subset end here, as the built-in methods' do.
const MOST_WITH_TABLES: u64 = 1 << 30;

/// The bytes that all of a script's arrays may take, given those of an image and of the data.
pub(crate) fn memory_limit(image: u64, data: u64, subsets: usize) -> u64 {
    let working = 24 * image + 12 * data;
    let with_tables = working + 2 * subsets as u64 * image;
    with_tables.min(MOST_WITH_TABLES).max(working).max(LEAST)
}
