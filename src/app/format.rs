//! Numbers as people read them.

use crate::experiment::file::Value;

/// Three significant digits, with a power of ten where plain digits would be long.
pub fn number(value: f64) -> String {
    if !value.is_finite() {
        return if value.is_nan() {
            "–"
        } else if value > 0.0 {
            "∞"
        } else {
            "−∞"
        }
        .into();
    }
    let (mantissa, exponent) = scientific(value);
    let text = if value == 0.0 || (-3..5).contains(&exponent) {
        rounded(value).to_string()
    } else if mantissa == 1.0 {
        power_of_ten(exponent)
    } else {
        format!("{mantissa} × {}", power_of_ten(exponent))
    };
    text.replace('-', "−")
}

/// An error, rounded up to one digit: more would say nothing.
pub fn rough(error: f64) -> String {
    let (mantissa, exponent) = scientific(error);
    number(if error.is_finite() { mantissa.ceil() * 10f64.powi(exponent) } else { error })
}

/// The mantissa, to three digits, and the exponent of a finite number.
pub fn scientific(value: f64) -> (f64, i32) {
    let text = format!("{value:.2e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or(("0", "0"));
    (mantissa.parse().unwrap_or(0.0), exponent.parse().unwrap_or(0))
}

/// To three significant digits, except that whole numbers stay as they are.
pub fn rounded(value: f64) -> f64 {
    if value.fract() == 0.0 { value } else { format!("{value:.2e}").parse().unwrap_or(value) }
}

pub fn power_of_ten(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |sign: char| sign.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    format!("10{}", exponent.to_string().chars().map(raise).collect::<String>())
}

pub fn bytes(count: usize) -> String {
    match count as f64 {
        count if count < 1e6 => format!("{} kB", number(count / 1e3)),
        count => format!("{} MB", number(count / 1e6)),
    }
}

/// A key's value as a number, whole or not. Of a size, the columns.
pub fn numeric(value: &Value) -> Option<f64> {
    match value {
        Value::Integer(count) => Some(*count as f64),
        Value::Array(sides) => numeric(sides.last()?),
        other => other.as_float(),
    }
}
