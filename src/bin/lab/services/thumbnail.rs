//! Small pictures of the phantoms.

use sinoptic::app::protocol::{Picture, Reply, Request};
use sinoptic::simulate::Phantom;

use super::workers::{Lane, Lease};

const SIDE: usize = 64;

pub async fn render(phantom: Phantom) -> Option<Picture> {
    // The reference's worker is starting anyway, and has nothing to do yet.
    let lease = Lease::new(Lane::Reference);
    match lease.call(&Request::Thumbnail(phantom, SIDE)).await {
        Ok(Reply::Picture(picture)) => Some(picture),
        _ => None,
    }
}
