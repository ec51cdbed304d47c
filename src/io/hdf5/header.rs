//! An object's header: the messages that make it a group or a dataset.

use std::collections::BTreeSet;

use hdf5_reader::checksum::jenkins_lookup3;
use hdf5_reader::messages::MSG_CONTINUATION;

use crate::Result;
use crate::io::fields::Fields;
use crate::io::limits::damaged;
use crate::io::source::Window;

const MAX_BYTES: u64 = 1 << 26;

/// A message as it is stored.
pub(super) struct Message {
    pub kind: u16,
    /// Whether its bytes only say where the message is kept.
    pub shared: bool,
    pub bytes: Vec<u8>,
}

/// The messages of the header at `address`, in a file with these widths of offsets and lengths.
pub(super) fn read(file: &Window, address: u64, widths: (usize, usize)) -> Result<Vec<Message>> {
    let start = file.bytes(address, 16)?;
    // Version 2 has flags, a signature before each block and a checksum after it.
    let flags = start.starts_with(b"OHDR\x02").then_some(start[5]);
    let (prefix, size) = match flags {
        Some(flags) => {
            let at = 6 + u64::from(flags & 0x20) / 2 + u64::from(flags & 0x10) / 4;
            let width = 1 << (flags & 3);
            let size = Fields::little(&file.bytes(address + at, width)?).unsigned(width)?;
            (at + width as u64, size.saturating_add(4))
        }
        None if start[0] == 1 => (16, Fields::little(&start[8..]).unsigned(4)?),
        None => return Err(damaged("an object has no header")),
    };
    let mut blocks = vec![(address, size.saturating_add(prefix), prefix as usize)];
    let (mut messages, mut seen, mut total) = (Vec::new(), BTreeSet::new(), 0u64);
    while let Some((address, size, prefix)) = blocks.pop() {
        total = total.saturating_add(size);
        if total > MAX_BYTES || !seen.insert(address) {
            return Err(damaged("an object's header has no end"));
        }
        let block = file.bytes(address, size as usize)?;
        let mut fields = Fields::little(if flags.is_some() { checked(&block)? } else { &block });
        fields.take(prefix)?;
        while let Some(message) = next_message(&mut fields, flags)? {
            if message.kind == MSG_CONTINUATION {
                let mut place = Fields::little(&message.bytes);
                let signature = if flags.is_some() { 4 } else { 0 };
                blocks.push((place.unsigned(widths.0)?, place.unsigned(widths.1)?, signature));
            } else {
                messages.push(message);
            }
        }
    }
    Ok(messages)
}

/// The bytes before a checksum that they match.
pub(super) fn checked(block: &[u8]) -> Result<&[u8]> {
    match block.split_last_chunk() {
        Some((bytes, &sum)) if jenkins_lookup3(bytes) == u32::from_le_bytes(sum) => Ok(bytes),
        _ => Err(damaged("a checksum in its structure is wrong")),
    }
}

fn next_message(fields: &mut Fields, flags: Option<u8>) -> Result<Option<Message>> {
    // The width of the message's type, and of what is skipped after its flags.
    let (width, spare) = flags.map_or((2, 3), |flags| (1, usize::from(flags & 4) / 2));
    if fields.rest().len() < width + 3 + spare {
        return Ok(None);
    }
    let (kind, size) = (fields.unsigned(width)? as u16, fields.length(2)?);
    let shared = fields.unsigned(1)? & 2 != 0;
    fields.take(spare)?;
    Ok(Some(Message { kind, shared, bytes: fields.take(size)?.to_vec() }))
}
