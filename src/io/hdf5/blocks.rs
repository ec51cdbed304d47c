//! The bytes of a dataset that its own file stores: in its header, in one block, or in chunks.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use hdf5_reader::btree_v1::{BTreeV1Key, collect_btree_v1_leaves_storage};
use hdf5_reader::chunk_index::{self, ChunkEntry};
use hdf5_reader::extensible_array::collect_extensible_array_chunk_entries_storage;
use hdf5_reader::fixed_array::collect_fixed_array_chunk_entries_storage;
use hdf5_reader::messages::dataspace::DataspaceMessage;
use hdf5_reader::messages::filter_pipeline::FilterDescription;
use hdf5_reader::messages::layout::{ChunkIndexing, DataLayout};
use hdf5_reader::messages::{HdfMessage, MSG_DATA_LAYOUT};

use super::file::File;
use super::filters;
use crate::io::limits::{check_inflation, count, damaged};
use crate::io::source::Window;
use crate::io::stream::{Stream, lengths, row_starts};
use crate::{Error, Result};

const MAX_CHUNK_BYTES: u64 = 1 << 28;

pub(super) struct Blocks {
    file: Rc<File>,
    space: DataspaceMessage,
    /// The bytes of one value.
    size: usize,
    layout: DataLayout,
    /// The shape of each block.
    block: Vec<usize>,
    filters: Vec<FilterDescription>,
    /// Whether chunks that reach past the array's edge skip the filters.
    plain_edges: bool,
    chunks: OnceCell<Result<Vec<ChunkEntry>>>,
}

impl Blocks {
    pub fn new(
        file: &Rc<File>,
        layout_message: &[u8],
        (space, size): (DataspaceMessage, usize),
        filters: Vec<FilterDescription>,
    ) -> Result<Self> {
        let mut bytes = layout_message.to_vec();
        // `hdf5-reader` misplaces the fields of version 2, which HDF5 1.6 wrote. They are those of version 1.
        if let [version @ 2, ..] = &mut bytes[..] {
            *version = 1;
        }
        let HdfMessage::DataLayout(message) = file.parse(MSG_DATA_LAYOUT, &bytes)? else {
            return Err(damaged("a dataset has no layout"));
        };
        let mut layout = message.layout;
        let block = match &mut layout {
            DataLayout::Chunked { dims, .. } => {
                // The size of a value may follow as one more length.
                dims.truncate(space.dims.len());
                if dims.len() != space.dims.len() || dims.is_empty() || dims.contains(&0) {
                    return Err(damaged("its chunks do not fit their array"));
                }
                dims.iter().map(|&side| side as usize).collect()
            }
            _ => shape(&space),
        };
        let plain_edges = matches!(bytes[..], [4..=255, 2, flags, ..] if flags & 1 == 1);
        let (file, chunks) = (file.clone(), OnceCell::new());
        Ok(Self { file, space, size, layout, block, filters, plain_edges, chunks })
    }

    /// The shape of the parts that must be unpacked whole, if it is compressed.
    pub fn packed_shape(&self) -> Option<Vec<usize>> {
        (!self.filters.is_empty()).then(|| self.block.clone())
    }

    /// The bytes of a region. What was never written is `fill`, which is one value.
    pub fn read(&self, region: &[Range<usize>], fill: &[u8]) -> Result<Vec<u8>> {
        let values = count(&lengths(region));
        check_inflation(self.file.bytes.size(), values.saturating_mul(4))?;
        let mut bytes = fill.repeat(values as usize);
        let origin = vec![0; region.len()];
        match &self.layout {
            DataLayout::Compact { data } => {
                self.copy(&Window::new(Arc::new(data.clone())), &origin, region, &mut bytes)?
            }
            DataLayout::Contiguous { address, .. } if self.file.is_defined(*address) => {
                let block = self.file.bytes.part(*address, self.block_bytes())?;
                self.copy(&block, &origin, region, &mut bytes)?
            }
            DataLayout::Chunked { address, dims, chunk_indexing, .. }
                if self.file.is_defined(*address) =>
            {
                let index = || self.index(*address, dims, chunk_indexing.as_ref());
                let chunks = self.chunks.get_or_init(index).as_ref().map_err(Error::clone)?;
                self.read_chunks(chunks, region, &mut bytes)?
            }
            _ => {}
        }
        Ok(bytes)
    }

    fn block_bytes(&self) -> u64 {
        count(&self.block).saturating_mul(self.size as u64)
    }

    /// Every chunk that has been written.
    fn index(
        &self,
        address: u64,
        chunk: &[u32],
        kind: Option<&ChunkIndexing>,
    ) -> Result<Vec<ChunkEntry>> {
        let file = &self.file;
        let (storage, offset, length) = (file.storage(), file.offset_size, file.length_size);
        let (shape, rank) = (&self.space.dims, chunk.len() as u32);
        // Lists of chunks have a place for each that the array could ever have.
        let largest = self.space.max_dims.as_ref().unwrap_or(shape);
        if largest.len() != shape.len() || largest.iter().zip(shape).any(|(most, now)| most < now) {
            return Err(damaged("an array is larger than its own limit"));
        }
        let chunks = match kind {
            None => collect_btree_v1_leaves_storage(
                storage,
                address,
                offset,
                length,
                Some(rank),
                chunk,
                None,
            )
            .map(|leaves| leaves.into_iter().filter_map(leaf_chunk).collect()),
            Some(&ChunkIndexing::SingleChunk { filtered_size, filters }) => {
                Ok(vec![chunk_index::single_chunk_entry(
                    address,
                    filtered_size,
                    filters,
                    shape.len(),
                )])
            }
            Some(ChunkIndexing::Implicit) => chunk_index::collect_implicit_chunk_entries(
                address,
                largest,
                chunk,
                self.size,
                None,
                storage.len(),
            ),
            Some(ChunkIndexing::FixedArray { .. }) => collect_fixed_array_chunk_entries_storage(
                storage, address, offset, length, largest, chunk, None,
            ),
            Some(ChunkIndexing::ExtensibleArray { .. }) => {
                let largest = Some(&largest[..]);
                collect_extensible_array_chunk_entries_storage(
                    storage, address, offset, length, shape, largest, chunk, None,
                )
            }
            Some(ChunkIndexing::BTreeV2) => chunk_index::collect_v2_chunk_entries_storage(
                storage, address, offset, length, rank, chunk, None,
            ),
        };
        let chunks: Vec<ChunkEntry> = chunks.map_err(damaged)?;
        let on_grid = |entry: &ChunkEntry| {
            entry.offsets.len() >= chunk.len()
                && entry.offsets.iter().zip(chunk).all(|(&at, &side)| at % u64::from(side) == 0)
        };
        if chunks.iter().all(on_grid) {
            Ok(chunks)
        } else {
            Err(damaged("a chunk is out of place"))
        }
    }

    fn read_chunks(
        &self,
        chunks: &[ChunkEntry],
        region: &[Range<usize>],
        bytes: &mut [u8],
    ) -> Result<()> {
        let meets = |chunk: &&ChunkEntry| {
            chunk.offsets.iter().zip(&self.block).zip(region).all(|((&at, &side), range)| {
                at < range.end as u64 && at + side as u64 > range.start as u64
            })
        };
        let wanted: Vec<&ChunkEntry> = chunks.iter().filter(meets).collect();
        let unpacked = count(&self.block).saturating_mul(wanted.len() as u64);
        check_inflation(self.file.bytes.size(), unpacked)?;
        for chunk in wanted {
            let origin: Vec<usize> =
                chunk.offsets.iter().take(region.len()).map(|&at| at as usize).collect();
            self.copy(&self.unpack(chunk)?, &origin, region, bytes)?;
        }
        Ok(())
    }

    fn unpack(&self, chunk: &ChunkEntry) -> Result<Window> {
        let size = self.block_bytes();
        let mut ends = chunk.offsets.iter().zip(&self.block).zip(&self.space.dims);
        let at_edge = ends.any(|((&at, &side), &length)| at + side as u64 > length);
        if self.filters.is_empty() || (self.plain_edges && at_edge) {
            return self.file.bytes.part(chunk.address, size);
        }
        if size.max(chunk.size / 2) > MAX_CHUNK_BYTES {
            return Err(Error::new(
                format!("a compressed chunk of {size} bytes is over the limit of 256 MiB"),
                "Rewrite the file with smaller chunks, by `h5repack -l CHUNK=…`",
            ));
        }
        let stored = self.file.bytes.bytes(chunk.address, chunk.size as usize)?;
        let bytes =
            filters::undo(&self.filters, chunk.filter_mask, stored, self.size, size as usize)?;
        Ok(Window::new(Arc::new(bytes)))
    }

    /// Copies what the block at `origin` holds of a region into that region's bytes.
    fn copy(
        &self,
        block: &Window,
        origin: &[usize],
        region: &[Range<usize>],
        bytes: &mut [u8],
    ) -> Result<()> {
        let (mut in_block, mut in_region) = (Vec::new(), Vec::new());
        for ((&at, &side), range) in origin.iter().zip(&self.block).zip(region) {
            let (start, end) = (range.start.max(at), range.end.min(at.saturating_add(side)));
            in_block.push(start - at..end - at);
            in_region.push(start - range.start..end - range.start);
        }
        let (shape, row) = (lengths(region), in_block.last().map_or(1, Range::len) * self.size);
        let mut stream = Stream::plain(block);
        for (from, to) in row_starts(&self.block, &in_block).zip(row_starts(&shape, &in_region)) {
            stream.skip_to(from.saturating_mul(self.size as u64))?;
            stream.fill(&mut bytes[to as usize * self.size..][..row])?;
        }
        Ok(())
    }
}

pub(super) fn shape(space: &DataspaceMessage) -> Vec<usize> {
    space.dims.iter().map(|&length| length.try_into().unwrap_or(usize::MAX)).collect()
}

fn leaf_chunk((key, address): (BTreeV1Key, u64)) -> Option<ChunkEntry> {
    let BTreeV1Key::RawData { chunk_size, filter_mask, offsets } = key else { return None };
    Some(ChunkEntry { address, size: chunk_size.into(), filter_mask, offsets })
}
