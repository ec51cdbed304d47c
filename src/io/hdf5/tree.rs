//! Follows links, within a file and into others.

use std::collections::BTreeMap;
use std::rc::Rc;

use hdf5_reader::messages::link::{LinkMessage, LinkTarget};

use super::dataset::Dataset;
use super::file::{File, Object};
use super::links::links;
use crate::io::limits::{check_entries, damaged};
use crate::io::neighbours::{Neighbours, link_targets};
use crate::io::source::Window;
use crate::{Error, Result};

/// The most soft and external links on the way to one object.
const MAX_HOPS: usize = 32;
/// The most virtual datasets within each other.
const MAX_NESTING: usize = 4;

type Known<T> = BTreeMap<(String, u64), T>;

/// A master file and all that it leads to. Each file, object and dataset is read once.
pub(super) struct Tree<'a> {
    master: Rc<File>,
    neighbours: &'a dyn Neighbours,
    files: BTreeMap<String, Result<Rc<File>>>,
    objects: Known<Rc<Object>>,
    links: Known<Rc<[LinkMessage]>>,
    datasets: Known<Result<Rc<Dataset>>>,
}

impl<'a> Tree<'a> {
    pub fn new(master: Rc<File>, neighbours: &'a dyn Neighbours) -> Self {
        let files = BTreeMap::from([(master.name.clone(), Ok(master.clone()))]);
        let (objects, links, datasets) = Default::default();
        Self { master, neighbours, files, objects, links, datasets }
    }

    pub fn object(&mut self, file: &Rc<File>, address: u64) -> Result<Rc<Object>> {
        if let Some(known) = self.objects.get(&(file.name.clone(), address)) {
            return Ok(known.clone());
        }
        let object = Rc::new(Object::read(file, address)?);
        self.objects.insert(object.identity(), object.clone());
        Ok(object)
    }

    pub fn links(&mut self, group: &Object) -> Result<Rc<[LinkMessage]>> {
        if let Some(known) = self.links.get(&group.identity()) {
            return Ok(known.clone());
        }
        let found: Rc<[LinkMessage]> = links(group)?.into();
        self.links.insert(group.identity(), found.clone());
        Ok(found)
    }

    /// What a link of a group leads to.
    pub fn follow(&mut self, group: &Rc<Object>, target: &LinkTarget) -> Result<Rc<Object>> {
        self.step(group, target, &mut 0)
    }

    fn step(
        &mut self,
        group: &Rc<Object>,
        target: &LinkTarget,
        hops: &mut usize,
    ) -> Result<Rc<Object>> {
        *hops += usize::from(!matches!(target, LinkTarget::Hard { .. }));
        match target {
            _ if *hops > MAX_HOPS => Err(damaged("its links lead in a circle")),
            LinkTarget::Hard { address } => self.object(&group.file, *address),
            LinkTarget::Soft { path } if path.starts_with('/') => {
                self.walk_from_root(&group.file, path, hops)
            }
            LinkTarget::Soft { path } => self.walk(group.clone(), path, hops),
            LinkTarget::External { filename, path } => {
                let file = self.linked_file(&group.file, filename)?;
                self.walk_from_root(&file, path, hops)
            }
        }
    }

    fn walk_from_root(
        &mut self,
        file: &Rc<File>,
        path: &str,
        hops: &mut usize,
    ) -> Result<Rc<Object>> {
        let root = self.object(file, file.root)?;
        self.walk(root, path, hops)
    }

    fn walk(&mut self, mut object: Rc<Object>, path: &str, hops: &mut usize) -> Result<Rc<Object>> {
        for name in path.split('/').filter(|name| !matches!(*name, "" | ".")) {
            let links = self.links(&object)?;
            let link = links.iter().find(|link| link.name == name).ok_or_else(|| {
                Error::new(
                    format!("it links to `{path}`, which is not in {}", object.file.name),
                    "Check that the scan's files are whole and belong together",
                )
            })?;
            object = self.step(&object, &link.target, hops)?;
        }
        Ok(object)
    }

    /// The first of the files that a link may mean which can be opened. Otherwise the fault of the first.
    fn linked_file(&mut self, from: &Rc<File>, link: &str) -> Result<Rc<File>> {
        if link == "." {
            return Ok(from.clone());
        }
        let (first, fallback) = link_targets(&from.name, link);
        self.file(first).or_else(|error| {
            fallback
                .filter(|name| *name != from.name)
                .and_then(|name| self.file(name).ok())
                .ok_or(error)
        })
    }

    fn file(&mut self, name: String) -> Result<Rc<File>> {
        check_entries(self.files.len())?;
        let (master, neighbours) = (&self.master.name, self.neighbours);
        let open = |name: &String| {
            neighbours.check_link(master, name)?;
            let source = neighbours.open(name).map_err(|error| {
                let remedy = format!("Keep {master} together with the files that it links to");
                Error::new(format!("its link cannot be followed: {}", error.cause()), remedy)
            })?;
            File::open(name, Window::new(source)).map_err(|error| error.at(name))
        };
        self.files.entry(name).or_insert_with_key(open).clone()
    }

    pub fn dataset(&mut self, object: &Object) -> Result<Rc<Dataset>> {
        self.nested_dataset(object, 0)
    }

    fn nested_dataset(&mut self, object: &Object, depth: usize) -> Result<Rc<Dataset>> {
        if let Some(known) = self.datasets.get(&object.identity()) {
            return known.clone();
        }
        if depth > MAX_NESTING {
            return Err(damaged("its virtual datasets are made of each other"));
        }
        let mut find = |file: &str, path: &str| {
            let source = self.linked_file(&object.file, file).and_then(|file| {
                let source = self.walk_from_root(&file, path, &mut 0)?;
                self.nested_dataset(&source, depth + 1)
            });
            source.map_err(|error| error.at("a virtual dataset"))
        };
        let dataset = Dataset::new(object, &mut find).map(Rc::new);
        self.datasets.insert(object.identity(), dataset.clone());
        dataset
    }
}
