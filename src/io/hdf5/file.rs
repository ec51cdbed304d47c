//! One HDF5 file, and the objects in it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use hdf5_reader::btree_v2::{BTreeV2Header, BTreeV2Record, collect_btree_v2_records_storage};
use hdf5_reader::error::Error as Hdf5Error;
use hdf5_reader::fractal_heap::{FractalHeap, FractalHeapDirectBlockCache};
use hdf5_reader::global_heap::GlobalHeapCollection;
use hdf5_reader::io::Cursor;
use hdf5_reader::messages::{self, HdfMessage};
use hdf5_reader::{Hdf5File, RangeRequestStorage, Storage};

use super::header::{self, Message};
use crate::Result;
use crate::io::fields::Fields;
use crate::io::limits::{check_entries, check_length, damaged};
use crate::io::source::Window;

/// The signature is at the start, or after a user block of 512, 1024, … bytes.
pub(in crate::io) fn is_hdf5(file: &Window) -> bool {
    let mut offsets = [0].into_iter().chain((9..24).map(|power| 1 << power));
    offsets.any(|offset| file.bytes(offset, 8).is_ok_and(|bytes| bytes == b"\x89HDF\r\n\x1A\n"))
}

pub(super) struct File {
    pub name: String,
    /// From the superblock on, which is where addresses count from.
    pub bytes: Window,
    pub offset_size: u8,
    pub length_size: u8,
    pub root: u64,
    parsed: Hdf5File,
    heaps: RefCell<BTreeMap<u64, GlobalHeapCollection>>,
}

impl File {
    pub fn open(name: &str, whole: Window) -> Result<Rc<Self>> {
        let window = whole.clone();
        let storage = RangeRequestStorage::new(whole.size(), move |offset, length| {
            window
                .bytes(offset, length)
                .map_err(|error| Hdf5Error::InvalidData(error.cause().into()))
        });
        let parsed = Hdf5File::from_storage(Arc::new(storage)).map_err(damaged)?;
        let superblock = parsed.superblock();
        check_length(superblock.eof_address, whole.size())?;
        let base = superblock.base_address;
        Ok(Rc::new(Self {
            name: name.into(),
            bytes: whole.part(base, whole.size().saturating_sub(base))?,
            offset_size: superblock.offset_size,
            length_size: superblock.length_size,
            root: superblock.root_object_header_address().map_err(damaged)?,
            heaps: RefCell::default(),
            parsed,
        }))
    }

    pub fn storage(&self) -> &dyn Storage {
        self.parsed.storage()
    }

    /// Whether something has been written at an address.
    pub fn is_defined(&self, address: u64) -> bool {
        !Cursor::is_undefined_offset(address, self.offset_size)
    }

    pub fn parse(&self, kind: u16, bytes: &[u8]) -> Result<HdfMessage> {
        let mut cursor = Cursor::new(bytes);
        messages::parse_message(kind, bytes.len(), &mut cursor, self.offset_size, self.length_size)
            .map_err(damaged)
    }

    /// The object of the global heap whose place comes next in `place`.
    pub fn global(&self, place: &mut Fields) -> Result<Vec<u8>> {
        let (address, index) = (place.unsigned(self.offset_size.into())?, place.unsigned(4)?);
        let mut heaps = self.heaps.borrow_mut();
        let heap = match heaps.entry(address) {
            std::collections::btree_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::btree_map::Entry::Vacant(new) => {
                let (offset, length) = (self.offset_size, self.length_size);
                let heap =
                    GlobalHeapCollection::parse_at_storage(self.storage(), address, offset, length);
                new.insert(heap.map_err(damaged)?)
            }
        };
        let object = u16::try_from(index).ok().and_then(|index| heap.get_object(index));
        object.map(|object| object.data.clone()).ok_or_else(|| damaged("its heap lacks an object"))
    }

    /// The bytes of the links or attributes that a large object keeps in a heap, with a tree of their names.
    pub fn dense(&self, heap: u64, names: u64) -> Result<Vec<Vec<u8>>> {
        if !self.is_defined(heap) {
            return Ok(Vec::new());
        }
        let (storage, offset, length) = (self.storage(), self.offset_size, self.length_size);
        let heap = FractalHeap::parse_at_storage(storage, heap, offset, length).map_err(damaged)?;
        let tree =
            BTreeV2Header::parse_at_storage(storage, names, offset, length).map_err(damaged)?;
        let records =
            collect_btree_v2_records_storage(storage, &tree, offset, length, None, &[], None)
                .map_err(damaged)?;
        check_entries(records.len())?;
        let mut blocks = FractalHeapDirectBlockCache::default();
        let ids = records.iter().filter_map(|record| match record {
            BTreeV2Record::LinkNameHash { heap_id, .. } => Some(heap_id),
            // A shared attribute is in another heap.
            BTreeV2Record::AttributeNameHash { heap_id, flags, .. } if flags & 2 == 0 => {
                Some(heap_id)
            }
            _ => None,
        });
        ids.map(|id| {
            heap.get_object_storage_cached(id, storage, offset, length, &mut blocks)
                .map_err(damaged)
        })
        .collect()
    }
}

/// A group or a dataset.
pub(super) struct Object {
    pub file: Rc<File>,
    pub address: u64,
    messages: Vec<Message>,
}

impl Object {
    pub fn read(file: &Rc<File>, address: u64) -> Result<Self> {
        let widths = (file.offset_size.into(), file.length_size.into());
        Ok(Self {
            messages: header::read(&file.bytes, address, widths)?,
            file: file.clone(),
            address,
        })
    }

    /// What tells it from all other objects, in any file.
    pub fn identity(&self) -> (String, u64) {
        (self.file.name.clone(), self.address)
    }

    pub fn stored(&self, kind: u16) -> impl Iterator<Item = &Message> {
        self.messages.iter().filter(move |message| message.kind == kind)
    }

    /// Its first message of a kind, if it has one.
    pub fn message(&self, kind: u16) -> Result<Option<HdfMessage>> {
        let Some(message) = self.stored(kind).next() else { return Ok(None) };
        if !message.shared {
            return self.file.parse(kind, &message.bytes).map(Some);
        }
        let resolved = self.file.parsed.get_or_parse_header(self.address).map_err(damaged)?;
        let is_wanted = |message: &&HdfMessage| match message {
            HdfMessage::Dataspace(_) => kind == messages::MSG_DATASPACE,
            HdfMessage::Datatype(_) => kind == messages::MSG_DATATYPE,
            HdfMessage::FillValue(_) => kind == messages::MSG_FILL_VALUE,
            HdfMessage::FilterPipeline(_) => kind == messages::MSG_FILTER_PIPELINE,
            _ => false,
        };
        let found = resolved.messages.iter().find(is_wanted).cloned();
        found.map(Some).ok_or_else(|| damaged("a shared message is missing"))
    }
}
