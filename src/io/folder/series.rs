//! Sorts the names of image files into numbered series.

use std::collections::{BTreeMap, BTreeSet};

use crate::io::neighbours::{split_extension, split_folder};

const IMAGE_EXTENSIONS: [&str; 9] =
    ["tif", "tiff", "png", "jpg", "jpeg", "dcm", "ima", "npy", "mrc"];

/// Files whose names differ only in their numbers.
pub(super) struct Series {
    /// Their name, with `#` for the number that counts them.
    pub pattern: String,
    /// Each file's number and name, by ascending number.
    pub files: Vec<(f64, String)>,
}

/// A number in a name: its digits with any sign, and those after a point.
struct Numeral {
    whole: String,
    fraction: String,
}

pub(super) fn is_image(name: &str) -> bool {
    let file = split_folder(name).1;
    let extension = split_extension(file).1;
    // DICOM files often have a number and no extension.
    let bare = extension.is_empty() && file.ends_with(|c: char| c.is_ascii_digit());
    !file.starts_with('.') && (bare || IMAGE_EXTENSIONS.contains(&extension.as_str()))
}

/// The texts around the numbers in the last part of a name, and those numbers.
fn split(name: &str) -> (Vec<String>, Vec<Numeral>) {
    let (folder, mut rest) = split_folder(name);
    let (mut texts, mut numerals, mut text) = (Vec::new(), Vec::new(), folder.to_owned());
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        // A dash is a minus sign only where it does not itself part a word from the number.
        let signed = rest[..start].strip_suffix('-').is_some_and(|before| {
            before.ends_with(['_', ' ']) || (before.is_empty() && numerals.is_empty())
        });
        let (sign, end) = (start - usize::from(signed), start + digits(&rest[start..]));
        let decimals = rest[end..].strip_prefix('.').map_or("", |after| &after[..digits(after)]);
        texts.push(std::mem::take(&mut text) + &rest[..sign]);
        numerals.push(Numeral { whole: rest[sign..end].into(), fraction: decimals.into() });
        rest = &rest[end + decimals.len() + usize::from(!decimals.is_empty())..];
    }
    texts.push(text + rest);
    (texts, numerals)
}

impl Numeral {
    fn written(&self) -> String {
        format!("{}.{}", self.whole, self.fraction).trim_end_matches('.').into()
    }
}

/// The values of one place in several names. In `scan1.10` after `scan1.9`, the point only parts two numbers.
fn values(numerals: &[&Numeral]) -> Vec<f64> {
    let parted = numerals
        .iter()
        .all(|numeral| numeral.whole == numerals[0].whole && !numeral.fraction.is_empty());
    let value =
        |numeral: &&Numeral| if parted { numeral.fraction.clone() } else { numeral.written() };
    numerals.iter().map(|numeral| value(numeral).parse().unwrap_or_default()).collect()
}

type Member = (String, Vec<Numeral>);

pub(super) fn sort(names: impl IntoIterator<Item = String>) -> Vec<Series> {
    let mut alike: BTreeMap<Vec<String>, Vec<Member>> = BTreeMap::new();
    for name in names {
        let (texts, numerals) = split(&name);
        alike.entry(texts).or_default().push((name, numerals));
    }
    let mut all = Vec::new();
    for (texts, members) in alike {
        if let Some(series) = Series::counted(&texts, &members.iter().collect::<Vec<_>>()) {
            all.push(series);
            continue;
        }
        // No number tells all the files apart, so they are several scans, each counted by its last number.
        let mut scans: BTreeMap<Vec<String>, Vec<&Member>> = BTreeMap::new();
        for member in &members {
            let others = member.1.iter().rev().skip(1).map(Numeral::written).collect();
            scans.entry(others).or_default().push(member);
        }
        let last = texts.len() - 2;
        all.extend(scans.values().map(|members| Series::new(&texts, members, last)));
    }
    all
}

impl Series {
    /// By the number that differs in all names and has the least range: a counter, rather than a time.
    fn counted(texts: &[String], members: &[&Member]) -> Option<Self> {
        if texts.len() == 1 {
            return Some(Self {
                pattern: texts[0].clone(),
                files: vec![(0.0, members[0].0.clone())],
            });
        }
        let range = |series: &Self| series.files[series.files.len() - 1].0 - series.files[0].0;
        let rank = |series: &Self| (!series.is_whole(), range(series));
        let all = (0..texts.len() - 1).rev().map(|place| Self::new(texts, members, place));
        all.filter(|series| series.twins().is_none())
            .min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))
    }

    fn new(texts: &[String], members: &[&Member], place: usize) -> Self {
        let numerals: Vec<&Numeral> = members.iter().map(|member| &member.1[place]).collect();
        let names = members.iter().map(|member| member.0.clone());
        let mut files: Vec<(f64, String)> = values(&numerals).into_iter().zip(names).collect();
        files.sort_by(|a, b| a.0.total_cmp(&b.0));
        let shown = |at: usize| match members[0].1.get(at).map(Numeral::written) {
            Some(number)
                if at != place && members.iter().all(|other| other.1[at].written() == number) =>
            {
                number
            }
            Some(_) => "#".into(),
            None => String::new(),
        };
        let pattern =
            texts.iter().enumerate().map(|(at, text)| text.clone() + &shown(at)).collect();
        Self { pattern, files }
    }

    /// Two files with the same number, such as `1` and `01`.
    pub fn twins(&self) -> Option<[&str; 2]> {
        let pair = self.files.windows(2).find(|pair| pair[0].0 == pair[1].0)?;
        Some([&pair[0].1, &pair[1].1])
    }

    fn is_whole(&self) -> bool {
        self.files.iter().all(|(number, _)| number.fract() == 0.0 && number.abs() < 1e15)
    }

    /// The words of its name, in lower case.
    pub fn words(&self) -> Vec<String> {
        let stem = split_extension(&self.pattern).0.to_lowercase();
        stem.split(|c: char| !c.is_alphabetic())
            .filter(|word| !word.is_empty())
            .map(Into::into)
            .collect()
    }

    /// Its names, with `None` for each number that is missing and not among those `taken` by other files.
    /// There is no answer if the numbers are too uneven to be a count.
    pub fn with_gaps(&self, taken: &BTreeSet<i64>) -> Option<Vec<Option<String>>> {
        let numbers: Vec<i64> = self.files.iter().map(|file| file.0 as i64).collect();
        let steps = || numbers.windows(2).map(|pair| pair[1] - pair[0]);
        let step = self.is_whole().then(|| steps().min().unwrap_or(1)).filter(|&step| step > 0)?;
        let places = (numbers[numbers.len() - 1] - numbers[0]) / step + 1;
        let most = numbers.len() + numbers.len() / 3 + taken.len();
        if steps().any(|other| other % step != 0) || places > most as i64 {
            return None;
        }
        let slot = |number: i64| match numbers.binary_search(&number) {
            Ok(index) => Some(Some(self.files[index].1.clone())),
            Err(_) => (!taken.contains(&number)).then_some(None),
        };
        Some((0..places).filter_map(|place| slot(numbers[0] + place * step)).collect())
    }
}
