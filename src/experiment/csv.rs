//! Tables of results as CSV.

use super::run::Sample;

/// `curves.csv`: one row for each sample of each named run.
pub fn curves_csv<'a>(runs: impl IntoIterator<Item = (&'a str, &'a [Sample])>) -> String {
    let mut csv =
        "run,iteration,passes,seconds,objective,psnr,ssim,distance,prox_calls,gap_bound,residual\n"
            .to_owned();
    for (name, samples) in runs {
        let name = text(name);
        for sample in samples {
            let row = [
                name.clone(),
                sample.iteration.to_string(),
                number(sample.passes),
                number(sample.seconds),
                number(sample.objective),
                number(sample.psnr),
                number(sample.ssim),
                number(sample.distance),
                sample.prox_calls.to_string(),
                number(sample.gap_bound),
                number(sample.residual),
            ];
            csv += &(row.join(",") + "\n");
        }
    }
    csv
}

/// Text that stays text: a spreadsheet would run a cell that starts like a formula.
pub fn text(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if text.contains([',', ';', '"', '\t', '\r', '\n']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// The shortest digits that read back exactly. What is missing is an empty cell.
pub(super) fn number(value: impl Into<Option<f64>>) -> String {
    let digits = value
        .into()
        .filter(|value| !value.is_nan())
        .map(|value| format!("{value:?}"))
        .unwrap_or_default();
    digits.strip_suffix(".0").unwrap_or(&digits).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_cannot_become_formulas_or_columns() {
        let cells = ["saga", "=1+1", " @x", "a,b", "a;=1", "-\"q\""].map(text);
        assert_eq!(cells, ["saga", "'=1+1", "' @x", "\"a,b\"", "\"a;=1\"", "\"'-\"\"q\"\"\""]);
    }
}
