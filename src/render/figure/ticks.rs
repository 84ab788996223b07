//! Choosing round values for ticks, and formatting numbers with SI prefixes.

/// The smallest of 1, 2 or 5 times a power of ten that is at least `step`.
pub fn round_step(step: f64) -> f64 {
    let power = 10f64.powi(step.log10().floor() as i32);
    [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= step * (1.0 - 1e-9)).unwrap_or(10.0) * power
}

/// As [`round_step`], but with the steps that divide a circle.
pub fn round_angle(step: f64) -> f64 {
    let usual = [15.0, 30.0, 45.0, 90.0, 180.0].into_iter().find(|&angle| angle >= step);
    usual.filter(|_| step > 10.0).unwrap_or_else(|| round_step(step))
}

/// A tick, at a fraction of the way along its axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Tick {
    pub fraction: f32,
    pub value: f64,
    pub label: String,
}

/// Ticks for an axis of `length` that runs `from` one value `to` another.
///
/// They are about `spacing` apart. A short axis gets them closer, as far as the `room` of its labels allows.
pub fn ticks([from, to]: [f64; 2], angles: bool, length: f32, spacing: f32, room: impl Fn(&str) -> f32) -> Vec<Tick> {
    let (low, high) = (from.min(to), from.max(to));
    let per_pixel = (high - low) / f64::from(length);
    let round = if angles { round_angle } else { round_step };
    let tick = |value: f64, step: f64| Tick {
        fraction: ((value - from) / (to - from)) as f32,
        value,
        label: fixed(value, step),
    };
    let at = |step: f64| -> Vec<Tick> {
        // A tick may lie anywhere in the outermost pixels.
        let slack = 0.4 * per_pixel;
        let (first, last) = (((low - slack) / step).ceil() as i64, ((high + slack) / step).floor() as i64);
        (first..=last).take(100).map(|n| tick(n as f64 * step, step)).collect()
    };
    let fit = |ticks: &[Tick], step: f64| ticks.iter().all(|tick| f64::from(room(&tick.label)) * per_pixel <= step);

    let mut step = round(f64::from(spacing) * per_pixel);
    let mut chosen = at(step);
    while chosen.len() > 1 && !fit(&chosen, step) {
        step = round(1.1 * step);
        chosen = at(step);
    }
    while chosen.len() < 3 {
        step = round(0.39 * step);
        let closer = at(step);
        if closer.len() > 1 && !fit(&closer, step) {
            // A single tick gives no sense of scale, so use the outermost two if their labels have room.
            let outermost = [closer[0].clone(), closer[closer.len() - 1].clone()];
            if chosen.len() < 2 && fit(&outermost, outermost[1].value - outermost[0].value) {
                chosen = outermost.into();
            } else if chosen.is_empty() {
                chosen.push(closer[closer.len() / 2].clone());
            }
            break;
        }
        chosen = closer;
    }
    chosen
}

/// The positions of the minor ticks among and beyond the major `ticks`, as fractions of the axis.
pub fn minor_ticks(ticks: &[Tick], angles: bool) -> Vec<f32> {
    let [first, second, ..] = ticks else {
        return Vec::new();
    };
    let step = second.value - first.value;
    let parts = match (10.0 * step / 10f64.powf((step.log10() + 1e-6).floor())).round() {
        _ if angles && (step / 15.0).fract() == 0.0 => 3,
        20.0 => 4,
        10.0 | 50.0 => 5,
        _ => 1,
    };
    let at = |n: i32| first.fraction + (second.fraction - first.fraction) * n as f32 / parts as f32;
    let between = (-parts..parts * ticks.len() as i32).filter(|n| n % parts != 0);
    between.map(at).filter(|fraction| (-1e-4..1.0001).contains(fraction)).collect()
}

/// As [`ticks`], on a logarithmic axis that rises from above 0, and with the fractions of the minor ticks.
pub fn logarithmic_ticks(
    [from, to]: [f64; 2],
    length: f32,
    spacing: f32,
    room: impl Fn(&str) -> f32,
) -> (Vec<Tick>, Vec<f32>) {
    let [low, high] = [from, to].map(f64::log10);
    let fraction = |value: f64| ((value.log10() - low) / (high - low)) as f32;
    let per_decade = f64::from(length) / (high - low);
    if high - low < 0.9 {
        let linear = ticks([from, to], false, length, 1.5 * spacing, room).into_iter().filter(|tick| tick.value > 0.0);
        return (linear.map(|tick| Tick { fraction: fraction(tick.value), ..tick }).collect(), Vec::new());
    }
    let decades_apart = (f64::from(spacing) / per_decade).ceil() as i32;
    let labelled: &[i32] = if per_decade > 4.5 * f64::from(spacing) || high - low < 1.9 { &[1, 2, 5] } else { &[1] };
    let (mut major, mut minor) = (Vec::new(), Vec::new());
    for (exponent, digit) in (low.floor() as i32..=high.ceil() as i32).flat_map(|n| (1..10).map(move |d| (n, d))) {
        let value = f64::from(digit) * 10f64.powi(exponent);
        if !(-1e-4..1.0001).contains(&fraction(value)) {
            continue;
        } else if labelled.contains(&digit) && exponent % decades_apart == 0 {
            major.push(Tick { fraction: fraction(value), value, label: power_of_ten(digit, exponent) });
        } else if digit == 1 || decades_apart == 1 {
            minor.push(fraction(value));
        }
    }
    (major, minor)
}

/// A `digit` times a power of ten: written out if that is short, and otherwise with a superscript.
fn power_of_ten(digit: i32, exponent: i32) -> String {
    if (-3..=4).contains(&exponent) {
        return number(f64::from(digit) * 10f64.powi(exponent), 1);
    }
    let raised = |letter: char| letter.to_digit(10).and_then(|n| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(n as usize)).unwrap_or('⁻');
    let power = String::from_iter(exponent.to_string().chars().map(raised));
    if digit == 1 { format!("10{power}") } else { format!("{digit}·10{power}") }
}

/// `value` with as many decimals as multiples of `step` need.
fn fixed(value: f64, step: f64) -> String {
    let decimals = (-step.log10() - 1e-6).ceil().max(0.0) as usize;
    format!("{:.decimals$}", value + 0.0).replace('-', "−")
}

/// `value` to `digits` significant digits, with no trailing zeros.
pub fn number(value: f64, digits: usize) -> String {
    let scientific = format!("{:.*e}", digits.max(1) - 1, value + 0.0);
    let rounded: f64 = scientific.parse().unwrap_or(value);
    let plain = rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs());
    if plain { format!("{rounded}") } else { format!("{rounded:e}") }.replace('-', "−")
}

/// `unit` with the SI prefix that suits values of about `size`, and the factor that the prefix stands for.
pub fn prefixed(size: f64, unit: &str) -> (String, f64) {
    const PREFIXES: [&str; 21] =
        ["q", "r", "y", "z", "a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T", "P", "E", "Z", "Y", "R", "Q"];
    let thousands = match size.abs() {
        size if size == 0.0 || (0.1..2000.0).contains(&size) => 0,
        // Long distances stay in km, since megametres are not in common use.
        size if unit == "m" && (2000.0..1e9).contains(&size) => 1,
        size => ((size.log10() + 1e-9) / 3.0).floor().clamp(-10.0, 10.0) as i32,
    };
    (format!("{}{unit}", PREFIXES[(thousands + 10) as usize]), 1000f64.powi(thousands))
}

/// `value` with a prefixed unit, such as "2.4 GHz".
pub fn with_prefixed_unit(value: f64, unit: &str, digits: usize) -> String {
    let (unit, worth) = prefixed(value, unit);
    format!("{} {unit}", number(value / worth, digits))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ends: [f64; 2], angles: bool, length: f32) -> String {
        let ticks = ticks(ends, angles, length, 70.0, |label| 10.0 * label.chars().count() as f32 + 10.0);
        ticks.iter().map(|tick| tick.label.as_str()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_fit() {
        assert_eq!(labels([-2.0, 2.0], false, 400.0), "−2 −1 0 1 2");
        assert_eq!(labels([-0.3, 0.3], false, 300.0), "−0.2 0.0 0.2");
        assert_eq!(labels([180.0, 0.0], true, 320.0), "0 45 90 135 180");
        assert_eq!(labels([-1.0, 1.0], false, 64.0), "−1 0 1");
        assert_eq!(labels([-40.0, 40.0], false, 64.0), "−40 40");
        assert_eq!(labels([10.31, 10.39], false, 40.0), "10.35");
    }

    #[test]
    fn minor_ticks_fall_on_round_values() {
        let values = |[from, to]: [f64; 2], angles| -> Vec<f64> {
            let minor = minor_ticks(&ticks([from, to], angles, 200.0, 60.0, |_| 20.0), angles);
            minor.iter().map(|&fraction| (from + f64::from(fraction) * (to - from)).round()).collect()
        };
        assert_eq!(values([-25.0, 25.0], false), [-25.0, -15.0, -10.0, -5.0, 5.0, 10.0, 15.0, 25.0]);
        assert_eq!(values([180.0, 0.0], true), [30.0, 60.0, 120.0, 150.0]);
    }

    #[test]
    fn logarithmic_ticks_are_powers_of_ten_where_those_suffice() {
        let labels = |ends| {
            let ticks = logarithmic_ticks(ends, 400.0, 60.0, |_| 30.0).0;
            Vec::from_iter(ticks.iter().map(|tick| tick.label.as_str())).join(" ")
        };
        assert_eq!(labels([0.01, 100.0]), "0.01 0.1 1 10 100");
        assert_eq!(labels([1e-12, 1e6]), "10⁻¹² 10⁻⁹ 10⁻⁶ 0.001 1 1000 10⁶");
        assert_eq!(labels([1.5, 60.0]), "2 5 10 20 50");
        assert_eq!(labels([300.0, 420.0]), "300 350 400");
    }

    #[test]
    fn every_axis_gets_a_tick() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let span = 10f64.powf(12.0 * random.f64() - 6.0);
            let from = span * 2000.0 * (random.f64() - 0.5);
            let ticks = labels([from, from + span], random.bool(), 20.0 + 700.0 * random.f32());
            assert!((1..=12).contains(&ticks.split_whitespace().count()), "{from} + {span}: {ticks}");
        }
    }

    #[test]
    fn measures_take_prefixes() {
        assert_eq!(with_prefixed_unit(5e-7, "m", 4), "500 nm");
        assert_eq!(with_prefixed_unit(-0.25, "m", 4), "−0.25 m");
        assert_eq!(with_prefixed_unit(3.8e6, "m", 4), "3800 km");
        assert_eq!(with_prefixed_unit(299_792_458.0, "Hz", 4), "299.8 MHz");
        assert_eq!(with_prefixed_unit(-0.0, "m", 4), "0 m");
    }
}
