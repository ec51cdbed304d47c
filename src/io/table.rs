//! Tables of numbers in text, as programs and spreadsheets in any language save them.

use ndarray::{ArrayView1, ArrayView2, s};

use super::assembly::Part;
use super::encoding::decode_text;
use super::limits::{check_shape, damaged};
use super::source::Window;
use crate::error::excerpt;
use crate::{Error, Result};

const MAX_BYTES: u64 = 1 << 28;
const MAX_LINE: usize = 1 << 25;

/// A line without its comment, and its number from 1.
type Line<'a> = (usize, &'a str);

pub(super) fn read(file: &Window) -> Result<Part> {
    let unknown = || {
        Error::new(
            "the file is in no known format",
            "Save it as NPY, NPZ, MAT (v5 or later), HDF5, TIFF, MRC, DICOM, NIfTI, PNG, JPEG or CSV",
        )
    };
    // The start tells a large binary file from text without reading it all.
    let head = file.head(4096)?;
    if head.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25)).count() > 16
        || head.windows(4).any(|bytes| bytes == [0; 4])
    {
        return Err(unknown());
    }
    if file.size() > MAX_BYTES {
        return Err(Error::new(
            format!("a text file of {} bytes is over the limit of 256 MiB", file.size()),
            "Save it as NPY or HDF5",
        ));
    }
    let text = decode_text(&file.head(MAX_BYTES as usize)?).map_err(|_| unknown())?;
    parse(&nikon_angles(&text).unwrap_or(text))
}

/// Nikon's tables of angles come after a table of settings, or have a colon after each view's number.
fn nikon_angles(text: &str) -> Option<String> {
    let is_heading = |line: &str| line.starts_with("Proj") && line.contains("Angle(deg)");
    let above = text.lines().take(8).position(is_heading)?;
    // Lines keep their numbers.
    let line = |(index, line): (usize, &str)| {
        if index < above { String::new() } else { line.replace(':', " ") }
    };
    Some(text.lines().enumerate().map(line).collect::<Vec<_>>().join("\n"))
}

/// Whether these are 0, 1, 2, … or 1, 2, 3, …
pub(super) fn is_numbering(values: impl IntoIterator<Item = f32>) -> bool {
    let mut values = values.into_iter();
    let first = values.next().filter(|first| *first == 0.0 || *first == 1.0);
    first.is_some_and(|first| (1..).zip(values).all(|(step, value)| value == first + step as f32))
}

/// The value of a cell that is written as an index is: in bare digits. Otherwise NaN.
fn index(cell: &str) -> f32 {
    cell.parse::<u32>().map_or(f32::NAN, |index| index as f32)
}

fn parse(text: &str) -> Result<Part> {
    if let Some(index) = text.lines().position(|line| line.len() > MAX_LINE) {
        return Err(Error::new(
            format!("line {} is over the limit of 32 MiB", index + 1),
            "Save the table as NPY or HDF5",
        ));
    }
    let lines = || (1..).zip(text.lines().map(without_comment)).filter(|(_, line)| !is_blank(line));
    let last = text
        .lines()
        .rev()
        .map(without_comment)
        .find(|line| line.contains(|c: char| c.is_ascii_digit()));
    let separator = separator(last.ok_or_else(no_numbers)?);
    let table = parse_with(&mut lines(), separator);
    match (table, separator) {
        // One column with decimal commas, in which whole numbers have none.
        (Err(error), Some(',')) => parse_with(&mut lines(), None)
            .ok()
            .filter(|table| table.entry.shape()[1] == 1)
            .ok_or(error),
        (table, _) => table,
    }
}

fn without_comment(line: &str) -> &str {
    let starts_comment = |at: &usize| {
        let (before, rest) = line.split_at(*at);
        // `5%` and a spreadsheet's `#N/A` are cells, and must not cut a row short.
        let apart = before.is_empty() || before == "\"" || before.ends_with(char::is_whitespace);
        let spreadsheet_error = ["#N/A", "#DIV", "#NUM", "#VAL", "#REF", "#NAME"]
            .iter()
            .any(|code| rest.starts_with(code));
        (rest.starts_with('#') && !spreadsheet_error)
            || (apart && (rest.starts_with(['%', '!']) || rest.starts_with("//")))
    };
    &line[..line
        .match_indices(['#', '%', '!', '/'])
        .map(|(at, _)| at)
        .find(starts_comment)
        .unwrap_or(line.len())]
}

fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c))
}

/// What parts the cells of a line of numbers. `None` is any run of spaces and tabs.
fn separator(line: &str) -> Option<char> {
    let unquoted: String = line.split('"').step_by(2).collect::<Vec<_>>().join("0");
    let decimal_commas = || {
        let mut words = unquoted.split_whitespace();
        words.clone().count() > 1
            && words.all(|word| word.matches(',').count() <= 1 && word.trim_matches(',') == word)
    };
    [';', '|', ',']
        .into_iter()
        .find(|&mark| unquoted.contains(mark) && !(mark == ',' && decimal_commas()))
}

fn cells(line: &str, separator: Option<char>) -> Vec<&str> {
    let mut quoted = false;
    let parts = line.split(|c: char| {
        quoted ^= c == '"';
        !quoted && separator.map_or(c.is_whitespace(), |mark| c == mark)
    });
    let parts = parts.filter(|part| separator.is_some() || !part.is_empty());
    parts.map(|part| part.trim().trim_matches(['"', '\'']).trim()).collect()
}

/// An empty cell is a missing value.
fn number(cell: &str) -> Option<f32> {
    cell.parse().ok().or_else(|| match cell {
        "" | "NA" | "n/a" | "N/A" | "#N/A" => Some(f32::NAN),
        // Fortran writes 1.5D+03.
        _ => cell.replace(',', ".").replace('−', "-").replace(['D', 'd'], "e").parse().ok(),
    })
}

fn parse_with(lines: &mut dyn Iterator<Item = Line>, separator: Option<char>) -> Result<Part> {
    let (mut table, mut lines) = (Table::default(), lines.peekable());
    let mut heading: Option<(usize, Vec<&str>)> = None;
    while let Some((line, text)) = lines.next() {
        let cells = cells(text, separator);
        if table.rows == 0 {
            let named =
                heading.as_ref().is_some_and(|(_, titles)| has_row_names(titles, &cells, text));
            let next = lines.peek().map(|(_, text)| self::cells(text, separator));
            let is_title = |above: &[&str]| {
                2 * above.iter().filter(|cell| !cell.is_empty()).count() <= cells.len()
            };
            let is_first =
                heading.as_ref().is_none_or(|(_, above)| !table.numbered && is_title(above));
            let numbered = is_first && numbers_columns(&cells, &next.unwrap_or_default());
            if numbered || !cells[usize::from(named)..].iter().all(|cell| number(cell).is_some()) {
                check_heading(heading.as_ref(), cells.len())?;
                table.numbered = numbered;
                heading = Some((line, cells));
                continue;
            }
            if !table.numbered {
                check_heading(heading.as_ref(), cells.len())?;
            }
            table.skipped = usize::from(named);
            table.titles = heading.take().map(|(_, titles)| titles).unwrap_or_default();
        }
        table.push(line, &cells)?;
    }
    table.finish(separator)
}

/// Above a column of row names, pandas leaves the corner empty. R leaves it out, and quotes the names.
fn has_row_names(titles: &[&str], cells: &[&str], line: &str) -> bool {
    let quotes_first = line.trim_start().starts_with('"') && line.matches('"').count() == 2;
    let short = titles.len() + 1 == cells.len();
    // Any word in the corner of numbered columns is the name of the index.
    let is_corner =
        |title: &str| title.is_empty() || (titles.len() > 2 && numbers_columns(titles, cells));
    (titles.len() == cells.len() && titles.len() > 1 && is_corner(titles[0]))
        || (short && (quotes_first || is_numbering(titles.iter().map(|title| index(title)))))
}

/// Whether a row is the numbers of the columns, as pandas writes them above the row that comes `next`.
fn numbers_columns(cells: &[&str], next: &[&str]) -> bool {
    let counts = |cells: &[&str]| is_numbering(cells.iter().map(|cell| index(cell)));
    match cells {
        // After a corner, which may name the index.
        [corner, rest @ ..] if number(corner).is_none_or(f32::is_nan) => {
            let rest = rest.strip_suffix(&[""]).unwrap_or(rest);
            rest.len() > 1 && is_numbering(rest.iter().map(|cell| number(cell).unwrap_or(f32::NAN)))
        }
        // Tabs and spaces hide an empty corner.
        _ if next.len() == cells.len() + 1 => {
            cells.len() > 1 && index(cells[0]) == 0.0 && counts(cells) && index(next[0]) == 0.0
        }
        // One column of angles from 0.
        ["0"] => next == ["0.0"],
        _ => false,
    }
}

/// A row of numbers with a slip in it must not pass for a heading.
fn check_heading(heading: Option<&(usize, Vec<&str>)>, width: usize) -> Result<()> {
    let Some((line, cells)) = heading.filter(|(_, cells)| cells.len() == width) else {
        return Ok(());
    };
    // With few cells, one slip may be all there is, so a number with a tail counts too.
    let tailed = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit()) && !cell.contains(' ');
    let numeric = cells
        .iter()
        .filter(|cell| tailed(cell) || (!cell.is_empty() && number(cell).is_some()))
        .count();
    let titled = cells.len() <= 2 && cells[0].starts_with(char::is_alphabetic);
    match cells.iter().find(|cell| number(cell).is_none()) {
        Some(cell) if 2 * numeric >= width && !titled => Err(not_a_number(*line, cell)),
        _ => Ok(()),
    }
}

#[derive(Default)]
struct Table<'a> {
    values: Vec<f32>,
    rows: usize,
    /// For each column, whether any of its cells is not empty.
    used: Vec<bool>,
    /// How many leading columns hold names.
    skipped: usize,
    /// The heading above the first row, and whether it only numbers the columns.
    titles: Vec<&'a str>,
    numbered: bool,
    /// Whether any cell of the first row, or of the first column, is not in bare digits.
    decimal_row: bool,
    decimal_column: bool,
    /// Whether any whole number has a decimal point, so that one without stands out.
    padded: bool,
    /// The first cell with a decimal point, and the first with a decimal comma.
    point: Option<Line<'a>>,
    comma: Option<Line<'a>>,
    /// Whether some comma cannot be one between thousands.
    surely_decimal: bool,
}

impl<'a> Table<'a> {
    fn push(&mut self, line: usize, cells: &[&'a str]) -> Result<()> {
        let cells = &cells[self.skipped..];
        if self.rows == 0 {
            self.used = vec![false; cells.len()];
        }
        let decimal = |cell: &&str| !cell.is_empty() && index(cell).is_nan();
        self.decimal_row |= self.rows == 0 && cells.iter().any(decimal);
        self.decimal_column |= cells.first().is_some_and(decimal);
        self.padded |= cells.iter().any(|cell| cell.ends_with(".0"));
        self.rows += 1;
        check_shape(&[self.rows, self.used.len()])?;
        for (column, &cell) in cells.iter().enumerate() {
            self.values.push(number(cell).ok_or_else(|| not_a_number(line, cell))?);
            if let Some(used) = self.used.get_mut(column) {
                *used |= !cell.is_empty();
            }
            if cell.contains('.') {
                self.point.get_or_insert((line, cell));
            } else if let Some((whole, fraction)) = cell.trim_start_matches('-').split_once(',') {
                self.comma.get_or_insert((line, cell));
                self.surely_decimal |=
                    fraction.len() != 3 || whole.len() > 3 || whole.starts_with('0');
            }
        }
        // A separator at the end of a line may come and go.
        let width = self.used.len();
        let spare = cells.iter().skip(width).all(|cell| cell.is_empty())
            && self.used.iter().skip(cells.len()).all(|used| !used);
        if !spare {
            let cause = format!(
                "line {line} has {} values, and the lines above it have {width}",
                cells.len()
            );
            return Err(Error::new(
                cause,
                "Give every row the same number of values, and start other lines with #",
            ));
        }
        self.values.resize(self.rows * width, f32::NAN);
        Ok(())
    }

    fn finish(self, separator: Option<char>) -> Result<Part> {
        if let Some((line, cell)) = self.comma
            && (self.point.is_some() || !(self.surely_decimal || separator == Some(';')))
        {
            let cause =
                format!("on line {line}, the comma in `{cell}` may mark decimals or thousands");
            return Err(Error::new(
                cause,
                "Save the numbers with decimal points and no thousands separator",
            ));
        }
        let first = self.used.iter().position(|&used| used).ok_or_else(no_numbers)?;
        let end = self.used.iter().rposition(|&used| used).map_or(0, |last| last + 1);
        let all =
            ArrayView2::from_shape((self.rows, self.used.len()), &self.values).map_err(damaged)?;
        let mut table = all.slice_move(s![.., first..end]);
        let mut notices = Vec::new();
        let corner = self
            .titles
            .first()
            .filter(|title| self.numbered && self.skipped > 0 && number(title).is_none());
        notices.extend(corner.map(|title| {
            format!("The table's first column, `{title}`, labels its rows, and was left out.")
        }));
        if !self.decimal_row && !self.numbered && starts_with_index(table, self.padded) {
            table.slice_collapse(s![1.., ..]);
            notices.push(index_notice("row", "columns"));
        }
        let index_column =
            !self.decimal_column && self.skipped == 0 && starts_with_index(table.t(), self.padded);
        if index_column {
            table.slice_collapse(s![.., 1..]);
            notices.push(index_notice("column", "rows"));
        }
        let kept = [
            (self.decimal_row, table, "row", "columns"),
            (self.decimal_column, table.t(), "column", "rows"),
        ];
        for (is_decimal, lines, line, counted) in kept {
            let counts = lines.ncols() >= 3
                && lines.nrows() >= 3
                && is_numbering(lines.row(0).iter().copied());
            if counts && !is_decimal && notices.is_empty() && !self.numbered && self.skipped == 0 {
                notices.push(format!("The table's first {line} was taken as data. If it only numbers the {counted}, remove it."));
            }
        }
        let mut part = Part::in_memory("data", table.to_owned().into_dyn());
        // Titles are counted from the right, since the corner may have none.
        let width = self.used.len() - first - usize::from(index_column);
        if let Some(extra) = self.titles.len().checked_sub(width)
            && self.titles.len() <= self.used.len() + self.skipped
        {
            part.entry.columns =
                self.titles[extra..][..table.ncols()].iter().map(|&title| title.into()).collect();
        }
        part.entry.notices = notices;
        Ok(part)
    }
}

/// Whether the first row only numbers the columns. Short rows count up by chance, and a ramp does in every row.
fn starts_with_index(table: ArrayView2<f32>, padded: bool) -> bool {
    let is_ramp =
        |row: ArrayView1<f32>| row.windows(2).into_iter().all(|pair| pair[1] - pair[0] == 1.0);
    table.ncols() >= 8
        && table.nrows() >= 3
        && is_numbering(table.row(0).iter().copied())
        && (padded || !is_ramp(table.row(1)))
}

fn index_notice(line: &str, counted: &str) -> String {
    format!(
        "The table's first {line} only numbers its {counted}, and was left out. If it is data, write it with decimal points."
    )
}

fn no_numbers() -> Error {
    Error::new(
        "the file is text with no table of numbers in it",
        "Give rows of numbers, parted by commas, semicolons, tabs or spaces",
    )
}

fn not_a_number(line: usize, cell: &str) -> Error {
    let cell = excerpt(cell);
    Error::new(
        format!("on line {line}, `{cell}` is not a number"),
        "Write plain numbers, without units or thousands separators, and start other lines with #",
    )
}
