//! Answers that hold several numbers, as people type them.

use super::fields::NONE;
use super::question::Question;
use crate::{Choice, Error, Result};

fn refusal(question: Question, text: &str) -> Error {
    let described = question.describe();
    Error::new(
        format!("`{}` cannot be `{}`", described.name, crate::error::excerpt(text)),
        described.summary.trim_end_matches('.'),
    )
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([',', ';', ' ', '[', ']']).filter(|word| !word.is_empty())
}

fn index(word: &str) -> Option<usize> {
    word.trim()
        .parse::<u32>()
        .ok()
        .filter(|number| *number <= 1 << 24)
        .map(|number| number as usize)
}

/// Two whole numbers, each of which may be left out.
pub(super) fn pair(question: Question, text: &str, defaults: [usize; 2]) -> Result<Vec<usize>> {
    let number =
        |word: &str, default| if word.trim().is_empty() { Some(default) } else { index(word) };
    text.split_once([':', ',', ' '])
        .and_then(|(first, second)| {
            Some(vec![number(first, defaults[0])?, number(second, defaults[1])?])
        })
        .ok_or_else(|| refusal(question, text))
}

/// A number of bins for each end of a view, or one for both. `None` is no bins at all.
pub(super) fn ends(question: Question, text: &str) -> Result<Option<Vec<usize>>> {
    let both =
        index(text).map_or_else(|| pair(question, text, [0, 0]), |each| Ok(vec![each; 2]))?;
    Ok((both != [0, 0]).then_some(both))
}

/// Finite numbers. `None` is zeros only.
pub(super) fn numbers(question: Question, text: &str) -> Result<Option<Vec<f64>>> {
    let number = |word: &str| word.parse::<f64>().ok().filter(|number| number.abs() < 1e30);
    let numbers: Vec<f64> =
        words(text).map(number).collect::<Option<_>>().ok_or_else(|| refusal(question, text))?;
    Ok(numbers.iter().any(|&number| number != 0.0).then_some(numbers))
}

/// Frames and ranges of them, such as `0,4:7`, out of `count`.
pub(super) fn frames(question: Question, text: &str, count: usize) -> Result<Option<Vec<usize>>> {
    if text.eq_ignore_ascii_case(NONE) {
        return Ok(None);
    }
    let mut named = vec![false; count];
    for word in words(text) {
        let range = match word.split_once(':') {
            Some((first, end)) => index(first).zip(index(end)),
            None => index(word).map(|frame| (frame, frame + 1)),
        };
        let (first, end) =
            range.filter(|(first, end)| first < end).ok_or_else(|| refusal(question, text))?;
        named.get_mut(first..end).map(|named| named.fill(true)).ok_or_else(|| {
            let cause =
                format!("`{}` names frame {}, and there are {count}", question.name(), end - 1);
            Error::new(cause, "Count the frames from 0")
        })?;
    }
    let frames: Vec<usize> = (0..count).filter(|&frame| named[frame]).collect();
    Ok((!frames.is_empty()).then_some(frames))
}

/// Rising frames as [`frames`] reads them.
pub(super) fn write_frames(frames: &[usize]) -> String {
    let write = |run: &[usize]| match run {
        [first, _, .., last] => format!("{first}:{}", last + 1),
        few => few.iter().map(usize::to_string).collect::<Vec<_>>().join(","),
    };
    let runs: Vec<String> = frames.chunk_by(|a, b| a + 1 == *b).map(write).collect();
    if runs.is_empty() { NONE.into() } else { runs.join(",") }
}
