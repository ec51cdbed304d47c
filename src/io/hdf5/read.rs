//! Lists the datasets that a file holds or links to, and reads them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;
use std::rc::Rc;

use hdf5_reader::Datatype;
use hdf5_reader::messages::MSG_DATASPACE;
use hdf5_reader::messages::link::LinkTarget;
use ndarray::ArrayD;

use super::attributes::{self, Attributes};
use super::dataset::Dataset;
use super::file::{File, Object};
use super::tree::Tree;
use crate::Result;
use crate::io::entry::{Content, Entry, Opened, Reader};
use crate::io::limits::{MAX_TEXT, check_entries, count, damaged};
use crate::io::neighbours::Neighbours;
use crate::io::source::Window;
use crate::io::sparse::SparseMatrix;
use crate::io::stream::{lengths, whole};

/// Each entry with its datasets: one, or for a sparse matrix its column starts, rows and values.
struct Listing {
    found: Vec<(Entry, Vec<Rc<Dataset>>)>,
    /// MATLAB stores its arrays with their axes reversed.
    matlab: bool,
}

pub(in crate::io) fn open(
    name: &str,
    file: Window,
    matlab: bool,
    neighbours: &dyn Neighbours,
) -> Result<Opened> {
    let master = File::open(name, file)?;
    let mut tree = Tree::new(master.clone(), neighbours);
    let mut listing = Listing { found: Vec::new(), matlab };
    listing.list(tree.object(&master, master.root)?, &mut tree)?;
    Ok((listing.found.iter().map(|found| found.0.clone()).collect(), Box::new(listing)))
}

impl Listing {
    /// Breadth first, so that a group with several names is listed under the shortest.
    fn list(&mut self, root: Rc<Object>, tree: &mut Tree) -> Result<()> {
        let (mut groups, mut first_names) = (BTreeSet::from([root.identity()]), BTreeMap::new());
        let mut waiting = VecDeque::from([(String::new(), root)]);
        let mut links_seen = 0;
        while let Some((prefix, group)) = waiting.pop_front() {
            let links = tree.links(&group)?;
            links_seen += links.len();
            check_entries(links_seen)?;
            for link in links.iter() {
                let path = format!("{prefix}{}", link.name);
                // MATLAB keeps the contents of cells and objects under `#refs#` and `#subsystem#`.
                if path.len() > MAX_TEXT || (self.matlab && path.starts_with('#')) {
                    continue;
                }
                let described = match tree.follow(&group, &link.target) {
                    Err(error) if matches!(link.target, LinkTarget::Hard { .. }) => {
                        return Err(error);
                    }
                    Err(error) => Err(error),
                    Ok(object) if object.stored(MSG_DATASPACE).next().is_some() => {
                        let first = first_names.entry(object.identity()).or_insert(path.clone());
                        self.dataset(&path, &object, tree).map(|(mut entry, datasets)| {
                            entry.same_as = (*first != path).then(|| first.clone());
                            (entry, datasets)
                        })
                    }
                    Ok(object) => match self.sparse_rows(&object)? {
                        Some(rows) => sparse(&path, rows, &object, tree),
                        None => {
                            if groups.insert(object.identity()) {
                                let separator = if self.matlab { '.' } else { '/' };
                                waiting.push_back((format!("{path}{separator}"), object));
                            }
                            continue;
                        }
                    },
                };
                let broken = |error| (Entry::new(&path, &[], Content::Broken(error)), Vec::new());
                self.found.push(described.unwrap_or_else(broken));
            }
        }
        Ok(())
    }

    /// The number of rows, if a group is a sparse matrix of MATLAB's.
    fn sparse_rows(&self, group: &Object) -> Result<Option<usize>> {
        let rows = if self.matlab { Attributes::of(group)?.integer("MATLAB_sparse") } else { None };
        Ok(rows.map(|rows| rows.try_into().unwrap_or(usize::MAX)))
    }

    fn dataset(
        &self,
        path: &str,
        object: &Object,
        tree: &mut Tree,
    ) -> Result<(Entry, Vec<Rc<Dataset>>)> {
        let (dataset, attributes) = (tree.dataset(object)?, Attributes::of(object)?);
        let (all, values) = (whole(&dataset.shape), count(&dataset.shape));
        let text = |text: Option<String>| text.map_or(Content::Other("strings"), Content::Text);
        let content = match &dataset.datatype {
            _ if values == 0 || attributes.integer("MATLAB_empty").is_some() => {
                Content::Other("no values")
            }
            _ if attributes.text("MATLAB_class").as_deref() == Some("char") => {
                let codes =
                    (values <= MAX_TEXT as u64).then(|| dataset.values(&all).ok()).flatten();
                text(codes.map(|codes| {
                    codes.iter().filter_map(|&code| char::from_u32(code as u32)).collect()
                }))
            }
            _ if dataset.real().is_some() => Content::Numbers,
            _ if dataset.complex().is_some() => Content::Complex,
            datatype @ (Datatype::String { .. } | Datatype::VarLen { .. }) => {
                let stored = (values == 1).then(|| dataset.bytes(&all).ok()).flatten();
                text(stored.and_then(|stored| attributes::text(&object.file, datatype, &stored)))
            }
            Datatype::Compound { .. } => Content::Other("records"),
            _ => Content::Other("cells or references"),
        };
        let mut entry = Entry::new(path, &self.in_shown_order(dataset.shape.clone()), content);
        entry.units = attributes.text("units").or_else(|| attributes.text("unit"));
        entry.axes = attributes.text("axes");
        entry.packed_shape = dataset.packed_shape().map(|shape| self.in_shown_order(shape));
        Ok((entry, vec![dataset]))
    }

    /// From the stored order of axes to the entry's, or back.
    fn in_shown_order<T>(&self, mut axes: Vec<T>) -> Vec<T> {
        if self.matlab {
            axes.reverse();
        }
        axes
    }
}

fn sparse(
    path: &str,
    rows: usize,
    group: &Rc<Object>,
    tree: &mut Tree,
) -> Result<(Entry, Vec<Rc<Dataset>>)> {
    let mut part = |name: &str| {
        let object = tree.follow(group, &LinkTarget::Soft { path: name.into() })?;
        tree.dataset(&object)
    };
    let parts = vec![part("jc")?, part("ir")?, part("data")?];
    let columns = count(&parts[0].shape).saturating_sub(1).try_into().unwrap_or(usize::MAX);
    let content = match parts[2].real() {
        Some(_) => Content::Sparse,
        None => Content::Other("a sparse matrix of complex numbers"),
    };
    Ok((Entry::new(path, &[rows, columns], content), parts))
}

impl Reader for Listing {
    fn region(&self, index: usize, region: &[Range<usize>]) -> Result<ArrayD<f32>> {
        let (entry, datasets) = &self.found[index];
        let stored = self.in_shown_order(region.to_vec());
        let (mut shape, mut order) =
            (lengths(&stored), self.in_shown_order((0..region.len()).collect()));
        if entry.is_complex() {
            shape.push(2);
            order.push(region.len());
        }
        let array = ArrayD::from_shape_vec(shape, datasets[0].values(&stored)?).map_err(damaged)?;
        Ok(array.permuted_axes(order))
    }

    fn sparse(&self, index: usize) -> Result<SparseMatrix> {
        let (entry, parts) = &self.found[index];
        let values = parts[2].values(&whole(&parts[2].shape))?;
        let shape = [entry.shape()[0], entry.shape()[1]];
        SparseMatrix::from_columns(shape, &parts[0].indices()?, &parts[1].indices()?, &values)
    }
}
