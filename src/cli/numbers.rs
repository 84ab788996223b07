//! Formatting numbers for people to read.

use hertzian::Complex64;

/// Six significant digits, with an exponent only outside 0.01 to a million.
pub fn real(value: f64) -> String {
    significant(value, 6)
}

/// Rounds to so many significant `digits`, and drops trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        size if (1e-2..1e6).contains(&size) => format!("{rounded}"),
        _ => format!("{rounded:e}"),
    }
}

pub fn complex(value: Complex64) -> String {
    format!("{} {} {}j", real(value.re), if value.im < 0.0 { '-' } else { '+' }, real(value.im.abs()))
}

/// A count with its noun: `1 point`, `2,097,152 points`.
pub fn count(number: u64, noun: &str) -> String {
    let mut digits = number.to_string();
    for comma in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(comma, ',');
    }
    format!("{digits} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A rate to three digits, such as `412 million`.
pub fn roughly(value: f64) -> String {
    let scales = [(1e12, " trillion"), (1e9, " billion"), (1e6, " million"), (1e3, " thousand")];
    let (scale, word) = scales.into_iter().find(|&(scale, _)| value >= scale).unwrap_or((1.0, ""));
    format!("{}{word}", significant(value / scale, 3))
}

/// A time to three digits: `3.94 ms`, `12.5 s`.
pub fn duration(seconds: f64) -> String {
    if seconds < 1.0 { significant(1e3 * seconds, 3) + " ms" } else { significant(seconds, 3) + " s" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(complex(Complex64::new(-29.979_245_8, -183.593_8)), "-29.9792 - 183.594j");
        assert_eq!(complex(Complex64::new(-1.883_614e-3, -0.0)), "-1.88361e-3 + 0j");
        let counts = [1, 999, 1000, 123_456, 2_097_152].map(|number| count(number, "point"));
        assert_eq!(counts, ["1 point", "999 points", "1,000 points", "123,456 points", "2,097,152 points"]);
        assert_eq!([3.94e-3, 12.54].map(duration), ["3.94 ms", "12.5 s"]);
        assert_eq!(roughly(4.123e8), "412 million");
    }
}
