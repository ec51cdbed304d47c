//! Reading and changing an experiment by dotted key, for controls, sweeps and the command line.

use toml::{Table, Value};

use super::document::Experiment;
use super::key::Key;
use super::run::RunSpec;
use super::terms::{TERMS, TermSpec};
use super::value::{insert, lookup, remove, spelling};
use crate::{Choice, Error, Result, choice};

/// Changing the first key removes the others, which would override it or were chosen to suit its old value.
const DISPLACES: &[(&str, &[&str])] = &[
    (
        "operator.kind",
        &[
            "operator.span_deg",
            "operator.bins",
            "operator.pitch",
            "operator.detector_rows",
            "operator.row_pitch",
        ],
    ),
    ("operator.views", &["operator.angles_deg"]),
    ("operator.kernel", &["operator.kernel_file"]),
    ("data.background", &["data.background_file"]),
    ("data.phantom", &["data.phantom_file", "data.file", "data.values"]),
    ("data.phantom_file", &["data.file", "data.values"]),
    ("data.noise.relative", &["data.noise.sigma"]),
    ("objective.regulariser", &["objective.gamma"]),
    ("objective.weight", &["objective.relative_weight"]),
];

const ATTENUATION: &str = "operator.attenuation";

impl Experiment {
    /// The value in effect for a key such as `operator.bins` or `run.saga.subsets`, be it written or a default.
    pub fn get(&self, path: &str) -> Option<Value> {
        if let Some((run, key)) = run_key(path) {
            let runs = self.contenders();
            let entries = runs[*select_runs(&runs, run, key).ok()?.first()?].entries();
            return entries
                .into_iter()
                .find(|(name, _)| *name == spelling(key))
                .map(|(_, value)| value);
        }
        if let Some((term, key)) = term_key(path) {
            let term =
                &self.objective.terms[*self.select_terms(term.as_deref(), &key).ok()?.first()?];
            return Table::try_from(term).ok()?.remove(&key);
        }
        lookup(&self.resolved().to_table(), &spelling(path)).cloned()
    }

    /// A copy with one key changed, and without the keys that this makes meaningless.
    ///
    /// `run.NAME.KEY` and `run.INDEX.KEY` change one run, and `run.KEY` every run that has such a key.
    /// Below `objective.term` it is the same, with a term's regulariser as its name.
    /// As in [`Self::parse`], only the key itself and the limits on size are checked.
    pub fn with(&self, path: &str, value: impl Into<Value>) -> Result<Self> {
        self.edited(path, Some(value.into()))
    }

    /// A copy with one key back at its default.
    pub fn without(&self, path: &str) -> Result<Self> {
        self.edited(path, None)
    }

    fn edited(&self, path: &str, value: Option<Value>) -> Result<Self> {
        if let Some((run, key)) = run_key(path) {
            let mut runs = if self.runs.is_empty() { self.contenders() } else { self.runs.clone() };
            for index in select_runs(&self.contenders(), run, key)? {
                runs[index] = runs[index].edited(key, value.clone())?;
            }
            return Ok(Self { runs, ..self.clone() });
        }
        if let Some((term, key)) = term_key(path) {
            return self.with_terms_edited(&self.select_terms(term.as_deref(), &key)?, &key, value);
        }
        let path = Key::find(path)?.path;
        let mut table = self.to_table();
        // Its default depends on other keys, and must follow them.
        if self.operator.attenuation == self.defaults().operator.attenuation && path != ATTENUATION
        {
            remove(&mut table, ATTENUATION);
        }
        if lookup(&table, path) != value.as_ref() {
            let displaced = DISPLACES.iter().filter(|(key, _)| *key == path && value.is_some());
            displaced.flat_map(|(_, others)| *others).for_each(|other| remove(&mut table, other));
            if path != "title"
                && !path.starts_with("sweep.")
                && (path != "seed" || self.draws_on_seed())
            {
                remove(&mut table, "objective.optimum");
            }
        }
        match value {
            Some(value) => insert(&mut table, path, value),
            None => remove(&mut table, path),
        }
        let changed = Self::from_table(&table)?;
        let lapsed = Key::all()
            .filter(|key| key.path != path && key.applies(self) && !key.applies(&changed));
        lapsed.for_each(|key| remove(&mut table, key.path));
        let changed = Self::from_table(&table)?;
        changed.check_sizes().map(|()| changed)
    }

    fn with_terms_edited(&self, chosen: &[usize], key: &str, value: Option<Value>) -> Result<Self> {
        let table = |term: &TermSpec| Table::try_from(term).unwrap_or_default();
        let mut terms: Vec<Table> = self.objective.terms.iter().map(table).collect();
        for &index in chosen {
            match value.clone() {
                Some(value) => terms[index].insert(key.into(), value),
                None => terms[index].remove(key),
            };
        }
        self.edited(TERMS, Some(terms.into()))
    }

    fn select_terms(&self, which: Option<&str>, key: &str) -> Result<Vec<usize>> {
        let terms = &self.objective.terms;
        if terms.is_empty() {
            return Err(Error::new("there is no [[objective.term]]", "Add one to the file"));
        }
        let names: Vec<&str> = terms.iter().map(|term| term.regulariser.name()).collect();
        let which = which.map(choice::canonical);
        select("term", &names, which.as_deref(), |index| terms[index].uses(key))
    }

    /// A copy in which the defaults that depend on other keys are written out.
    fn resolved(&self) -> Self {
        let mut full = self.clone();
        let (operator, objective, prior) =
            (&mut full.operator, &mut full.objective, self.objective.prior());
        (operator.views, operator.span_deg) =
            (Some(self.operator.view_count()), Some(self.operator.span()));
        (operator.bins, operator.pitch) = (Some(self.bins()), Some(self.pitch()));
        (operator.source_origin, operator.origin_detector) = self.fan().unzip();
        (operator.detector_rows, operator.row_pitch) =
            (Some(self.detector_rows()), Some(self.row_pitch()));
        full.image.slice_pitch = Some(self.image.voxel()[0]);
        // Through text, 0.01 stays 0.01.
        let widened = |default: f32| default.to_string().parse().ok();
        objective.gamma = objective.gamma.or(widened(prior.gamma));
        objective.beta = objective.beta.or(widened(prior.beta));
        objective.epsilon = objective.epsilon.or(widened(prior.epsilon));
        (objective.levels, objective.intensity) = (Some(prior.levels), self.intensity());
        full
    }
}

/// Splits `run.WHICH.KEY` or `run.KEY`.
fn run_key(path: &str) -> Option<(Option<&str>, &str)> {
    let (_, rest) = path.split_once('.').filter(|(table, _)| spelling(table) == "run")?;
    Some(rest.rsplit_once('.').map_or((None, rest), |(run, key)| (Some(run), key)))
}

/// Splits `objective.term.WHICH.KEY` or `objective.term.KEY`.
fn term_key(path: &str) -> Option<(Option<String>, String)> {
    let path = spelling(path);
    let rest = path.strip_prefix(TERMS)?.strip_prefix('.')?;
    Some(
        rest.split_once('.')
            .map_or((None, rest.into()), |(term, key)| (Some(term.into()), key.into())),
    )
}

fn select_runs(runs: &[RunSpec], which: Option<&str>, key: &str) -> Result<Vec<usize>> {
    let names: Vec<&str> = runs.iter().map(|run| &*run.name).collect();
    select("run", &names, which, |index| runs[index].uses(&spelling(key)))
}

/// The one with this name or index, or else all that use a key.
fn select(
    what: &str,
    names: &[&str],
    which: Option<&str>,
    uses: impl Fn(usize) -> bool,
) -> Result<Vec<usize>> {
    let Some(which) = which else {
        let users: Vec<usize> = (0..names.len()).filter(|&index| uses(index)).collect();
        // Where none uses it, the first one says whether it is a key at all.
        return Ok(if users.is_empty() { (0..names.len()).collect() } else { users });
    };
    let named = names.iter().position(|name| name.eq_ignore_ascii_case(which));
    let index = named.or(which.parse().ok().filter(|&index| index < names.len()));
    index.map(|index| vec![index]).ok_or_else(|| Error::unknown(what, which, names.iter().copied()))
}
