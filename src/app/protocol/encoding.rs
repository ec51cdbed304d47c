//! A message on its way: `[bytes, attachments]`. Pixels and files go as attachments, which the
//! browser hands over without copying, and the bytes hold only their places in that list.

use std::cell::RefCell;

use js_sys::{Array, Uint8Array};
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use wasm_bindgen::prelude::*;

pub type Encoded = Array;

thread_local! {
    /// Those of the message that is being encoded or decoded: serde has no other way to pass them.
    static ATTACHMENTS: RefCell<Array> = RefCell::default();
}

/// A JavaScript object within a message.
#[derive(Clone, PartialEq)]
pub struct Attached<T>(pub T);

impl<T: JsCast> Serialize for Attached<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u32(
            ATTACHMENTS.with_borrow(|attachments| attachments.push(self.0.as_ref())) - 1,
        )
    }
}

impl<'de, T: JsCast> Deserialize<'de> for Attached<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let place = u32::deserialize(deserializer)?;
        let attachment = ATTACHMENTS.with_borrow(|attachments| attachments.get(place));
        attachment.dyn_into().map(Self).map_err(|_| D::Error::custom("an attachment is missing"))
    }
}

pub fn encode(message: &impl Serialize) -> Encoded {
    let bytes = postcard::to_allocvec(message).unwrap_throw();
    Array::of2(&Uint8Array::from(&bytes[..]), &ATTACHMENTS.take())
}

pub fn decode<T: DeserializeOwned>(encoded: &JsValue) -> Option<T> {
    let encoded: &Encoded = encoded.dyn_ref()?;
    let bytes = encoded.get(0).dyn_into::<Uint8Array>().ok()?.to_vec();
    ATTACHMENTS.set(encoded.get(1).dyn_into().ok()?);
    let message = postcard::from_bytes(&bytes).ok();
    ATTACHMENTS.take();
    message
}
