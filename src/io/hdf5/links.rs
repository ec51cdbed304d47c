//! The links of a group, in each of the three ways that they are stored.

use hdf5_reader::btree_v1::collect_btree_v1_leaves_storage;
use hdf5_reader::io::Cursor;
use hdf5_reader::local_heap::LocalHeap;
use hdf5_reader::messages::link::{LinkMessage, LinkTarget};
use hdf5_reader::messages::symbol_table_msg::SymbolTableMessage;
use hdf5_reader::messages::{HdfMessage, MSG_LINK, MSG_LINK_INFO, MSG_SYMBOL_TABLE};
use hdf5_reader::symbol_table::SymbolTableNode;

use super::file::{File, Object};
use crate::Result;
use crate::io::fields::Fields;
use crate::io::limits::{check_entries, damaged};

/// The cache type of a symbol that is a soft link.
const SOFT: u32 = 2;

/// None, if the object is no group.
pub(super) fn links(group: &Object) -> Result<Vec<LinkMessage>> {
    let file = &group.file;
    if let Some(HdfMessage::SymbolTable(table)) = group.message(MSG_SYMBOL_TABLE)? {
        return symbols(file, &table);
    }
    let mut stored: Vec<Vec<u8>> = group.stored(MSG_LINK).map(|link| link.bytes.clone()).collect();
    if let Some(HdfMessage::LinkInfo(info)) = group.message(MSG_LINK_INFO)? {
        stored.extend(file.dense(info.fractal_heap_address, info.btree_name_index_address)?);
    }
    let mut links = Vec::new();
    for bytes in stored {
        if let HdfMessage::Link(link) = file.parse(MSG_LINK, &bytes)? {
            links.push(link);
        }
    }
    links.sort_by(|a, b| (a.creation_order, &a.name).cmp(&(b.creation_order, &b.name)));
    Ok(links)
}

fn symbols(file: &File, table: &SymbolTableMessage) -> Result<Vec<LinkMessage>> {
    let (storage, offset, length) = (file.storage(), file.offset_size, file.length_size);
    let heap = LocalHeap::parse_at_storage(storage, table.heap_address, offset, length)
        .map_err(damaged)?;
    let size = heap.data_segment_size.try_into().map_err(damaged)?;
    let names = file.bytes.bytes(heap.data_segment_address, size)?;
    let text = |at: u64| {
        let mut fields = Fields::little(&names);
        fields.take(at.try_into().map_err(damaged)?)?;
        fields.text()
    };
    let nodes = collect_btree_v1_leaves_storage(
        storage,
        table.btree_address,
        offset,
        length,
        None,
        &[],
        None,
    );
    let mut links = Vec::new();
    for (_, address) in nodes.map_err(damaged)? {
        let count = Fields::little(&file.bytes.bytes(address, 8)?[6..]).length(2)?;
        check_entries(links.len() + count)?;
        let bytes = file.bytes.bytes(address, 8 + count * (2 * usize::from(offset) + 24))?;
        let node = SymbolTableNode::parse(&mut Cursor::new(&bytes), offset, length);
        for symbol in node.map_err(damaged)?.entries {
            let target = match symbol.cache_type {
                SOFT => {
                    LinkTarget::Soft { path: text(Fields::little(&symbol.scratch).unsigned(4)?)? }
                }
                _ => LinkTarget::Hard { address: symbol.object_header_address },
            };
            let name = text(symbol.link_name_offset)?;
            links.push(LinkMessage { name, target, creation_order: None });
        }
    }
    Ok(links)
}
