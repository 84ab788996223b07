//! Figures of the ports across a band: their standing-wave ratio and impedance, a Smith chart, or their coupling.

use super::figure::{
    AxisScale, AxisUnit, Drawing, Graph, Layers, Page, Panel, SmithChart, Text, number, with_prefixed_unit,
};
use super::labels;
use super::sample::Sampler;
use super::spec::ImpedanceChart;
use super::target::RenderTarget;
use crate::currents::Band;
use crate::message::{Error, Result};
use crate::physics::circuit::standing_wave_ratio;
use crate::physics::vector;
use num_complex::Complex64;

/// The standing-wave ratio under which a band is taken to be matched.
const MATCHED: f64 = 2.0;
/// A plot of coupling reaches at most this many dB below its highest value.
const DEEPEST_DB: f64 = 80.0;

/// Draws `band` for a line whose impedance is `reference`, in Ω.
pub fn render_band(
    band: &Band,
    (chart, reference): (ImpedanceChart, f64),
    title: Option<&str>,
    sampler: &mut Sampler<'_>,
    target: &mut impl RenderTarget,
) -> Result<()> {
    let (usual_title, quantity) = match chart {
        ImpedanceChart::Swr => ("Standing-wave ratio and impedance", "SWR"),
        ImpedanceChart::Smith => ("Smith chart", "reflection coefficient"),
        ImpedanceChart::Coupling => ("Coupling between the ports", "scattering matrix"),
    };
    let figure = BandFigure {
        band,
        reference,
        frequencies: band.samples.iter().map(|sample| sample.frequency).collect(),
        title: labels::title(title, Text::new(usual_title), sampler),
        variations: labels::variations(sampler.context).collect(),
    };
    let (page, drawings, range) = match chart {
        ImpedanceChart::Swr => figure.standing_wave_ratio()?,
        ImpedanceChart::Smith => figure.smith()?,
        ImpedanceChart::Coupling => figure.coupling(),
    };
    let units = if chart == ImpedanceChart::Coupling { "dB" } else { "" };
    let text_chunks = labels::text_chunks(sampler.context, title, quantity.into(), units.into(), range);
    sampler.deliver(&page, Layers::of_drawings(&Vec::from_iter(&drawings)), &text_chunks, target)
}

struct BandFigure<'a> {
    band: &'a Band,
    reference: f64,
    frequencies: Vec<f64>,
    title: Vec<Text>,
    variations: Vec<Text>,
}

/// A page with its drawings, and the range of its first scale.
type Drawn = (Page, Vec<Drawing>, [f64; 2]);

/// The ports that have an impedance to show, and the words about them.
struct DrivenPorts {
    /// Each port's name and its impedances, for as many ports as a figure has curves.
    curves: Vec<(Text, Vec<Complex64>)>,
    /// The standing-wave ratios of each of `curves`.
    ratios: Vec<Vec<f64>>,
    details: Vec<Text>,
    /// For an antenna of several ports, how many are driven.
    note: Option<Text>,
}

impl BandFigure<'_> {
    fn driven_ports(&self) -> Result<DrivenPorts> {
        let (samples, count) = (&self.band.samples, self.band.samples[0].ports.len());
        let has_impedance = |&port: &usize| samples.iter().any(|sample| sample.ports[port].impedance.is_finite());
        let driven = Vec::from_iter((0..count).filter(has_impedance));
        let Some(first) = driven.first() else {
            return Err(Error::input("no port is driven, so there is no impedance to draw")
                .help("give a port a voltage or a current that is not 0"));
        };
        let curve = |&port: &usize| {
            let impedances = Vec::from_iter(samples.iter().map(|sample| sample.ports[port].impedance));
            (Text::new(&format!("port {}", port + 1)), impedances)
        };
        let curves = Vec::from_iter(driven.iter().take(Graph::MOST_CURVES).map(curve));
        let ratios = parts(&curves, |impedance| standing_wave_ratio(impedance, self.reference));
        let whose = if count > 1 { format!("port {}: ", first + 1) } else { String::new() };
        let details = [matching(&self.frequencies, &ratios[0], &whose), self.variations.clone()].concat();
        let note = match driven.len() {
            _ if count == 1 => None,
            all if all == count => Some(format!("with all {count} ports driven")),
            some => Some(format!("with {some} of {count} ports driven")),
        };
        Ok(DrivenPorts { curves, ratios, details, note: note.as_deref().map(Text::new) })
    }

    fn graph(&self, panels: Vec<Panel>, names: Vec<Text>, details: &[Text], note: Option<Text>) -> Drawn {
        let ends = match self.frequencies[..] {
            [only] => [0.99 * only, 1.01 * only],
            _ => [self.frequencies[0], self.frequencies[self.frequencies.len() - 1]],
        };
        let unit = AxisUnit::Prefixed("Hz", AxisScale::largest_label(ends));
        let (across, range) = (AxisScale { name: Text::of_symbol("f"), ends, unit }, panels[0].scale.ends);
        let (page, drawings) =
            Graph { across, abscissae: &self.frequencies, panels, names }.draw(&self.title, details, note);
        (page, drawings, range)
    }

    fn standing_wave_ratio(&self) -> Result<Drawn> {
        let DrivenPorts { curves, ratios, details, note } = self.driven_ports()?;
        let [lowest, highest] = span(&ratios).unwrap_or([1.0, 10.0]);
        let top = (1.05 * highest).clamp(1.05 * MATCHED, (3.0 * lowest).max(6.0));
        let in_ohms = |symbol: &str, curves: Vec<Vec<f64>>, marked: f64| {
            let [low, high] = span(&curves).unwrap_or([0.0, 1.0]);
            let margin = (0.06 * (high - low)).max(0.01 * high.abs()).max(1e-9);
            let ends = [low - margin, high + margin];
            let unit = AxisUnit::Prefixed("Ω", AxisScale::largest_label(ends));
            Panel { scale: AxisScale { name: Text::of_symbol(symbol), ends, unit }, curves, marked: Some(marked) }
        };
        let unit = AxisUnit::Fixed(format!("on {} Ω", number(self.reference, 5)));
        let panels = vec![
            Panel {
                scale: AxisScale { name: Text::new("SWR"), ends: [1.0, top], unit },
                curves: ratios,
                marked: Some(MATCHED),
            },
            in_ohms("R", parts(&curves, |impedance| impedance.re), self.reference),
            in_ohms("X", parts(&curves, |impedance| impedance.im), 0.0),
        ];
        let names = curves.into_iter().filter(|_| note.is_some()).map(|(name, _)| name).collect();
        Ok(self.graph(panels, names, &details, note))
    }

    fn smith(&self) -> Result<Drawn> {
        let DrivenPorts { curves, ratios, details, note } = self.driven_ports()?;
        let label = |index: usize| (index, Text::new(&with_prefixed_unit(self.frequencies[index], "Hz", 5)));
        let labels = [0, self.frequencies.len() - 1].into_iter().chain(best_match(&ratios[0])).map(label).collect();
        let chart = SmithChart { reference: self.reference, marked_swr: MATCHED, curves, labels };
        let (page, drawing) = chart.draw(&self.title, &details, note);
        Ok((page, vec![drawing], [0.0, 1.0]))
    }

    /// The strongest couplings in one panel, and the reflections at the first ports in another. The matrix is symmetric,
    /// so each pair of ports has one curve.
    fn coupling(&self) -> Drawn {
        let count = self.band.samples[0].ports.len();
        let matrices = Vec::from_iter(self.band.samples.iter().map(|sample| sample.scattering(self.reference)));
        let levels = |[to, from]: [usize; 2]| {
            Vec::from_iter(matrices.iter().map(|matrix| 20.0 * matrix[to * count + from].norm().log10()))
        };
        let highest = |entry| {
            levels(entry)
                .into_iter()
                .zip(&self.frequencies)
                .fold((f64::MIN, &0.0), |a, b| if b.0 > a.0 { b } else { a })
        };
        let mut pairs = Vec::from_iter(
            (0..count).flat_map(|from| (from + 1..count).map(move |to| [to, from])).map(|pair| (pair, highest(pair))),
        );
        pairs.sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
        let shown_pairs = pairs.len().min(Graph::MOST_CURVES - 2);
        let reflections = (0..count).map(|port| [port; 2]);
        let entries = pairs[..shown_pairs].iter().map(|(pair, _)| *pair).chain(reflections).take(Graph::MOST_CURVES);
        let entries = Vec::from_iter(entries);

        let name = |[to, from]: [usize; 2]| {
            Text::of_symbol("S").subscript(&format!("{}{}{}", to + 1, if count > 9 { "," } else { "" }, from + 1))
        };
        let panel = |words: &str, is_reflection: bool| {
            let own =
                |&entry: &[usize; 2]| if (entry[0] == entry[1]) == is_reflection { levels(entry) } else { Vec::new() };
            let curves = Vec::from_iter(entries.iter().map(own));
            let [low, high] = span(&curves).unwrap_or([-DEEPEST_DB, 0.0]);
            let ends = [5.0 * ((low.max(high - DEEPEST_DB) - 1.0) / 5.0).floor(), 5.0 * (high / 5.0 - 1e-6).ceil()];
            Panel {
                scale: AxisScale { name: Text::new(words), ends, unit: AxisUnit::Fixed("dB".into()) },
                curves,
                marked: None,
            }
        };
        let strongest =
            pairs.first().filter(|(_, (level, _))| *level > f64::MIN).map(|&(pair, (level, &frequency))| {
                let figures = format!(" = {} dB at {}", number(level, 3), with_prefixed_unit(frequency, "Hz", 5));
                Text::new("strongest ").then(&name(pair)).words(&figures)
            });
        let closed = Text::new(&format!("all ports on {} Ω", number(self.reference, 5)));
        let details = Vec::from_iter(strongest.into_iter().chain([closed]).chain(self.variations.iter().cloned()));
        let note = (pairs.len() > shown_pairs).then(|| Text::new(&format!("the strongest of {} pairs", pairs.len())));
        let panels = vec![panel("coupling", false), panel("reflection", true)];
        self.graph(panels, entries.iter().copied().map(name).collect(), &details, note)
    }
}

/// One real `part` of each curve's impedances.
fn parts(curves: &[(Text, Vec<Complex64>)], part: impl Fn(Complex64) -> f64) -> Vec<Vec<f64>> {
    curves.iter().map(|(_, impedances)| impedances.iter().copied().map(&part).collect()).collect()
}

/// The least and the greatest of the finite values.
fn span(curves: &[Vec<f64>]) -> Option<[f64; 2]> {
    vector::span(curves.iter().flatten().copied().filter(|value| value.is_finite()))
}

/// The index of the lowest finite standing-wave ratio.
fn best_match(ratios: &[f64]) -> Option<usize> {
    (0..ratios.len()).filter(|&index| ratios[index].is_finite()).min_by(|&a, &b| ratios[a].total_cmp(&ratios[b]))
}

/// Details for the caption: where a port's standing-wave ratio is lowest, and the band around that in which it stays
/// under [`MATCHED`]. `whose` names the port, if there are several.
fn matching(frequencies: &[f64], ratios: &[f64], whose: &str) -> Vec<Text> {
    let Some(best) = best_match(ratios) else { return Vec::new() };
    let hertz = |frequency: f64| with_prefixed_unit(frequency, "Hz", 5);
    let mut details =
        vec![Text::new(&format!("{whose}lowest SWR {} at {}", number(ratios[best], 3), hertz(frequencies[best])))];
    let crossing = |inside: usize, outside: usize| {
        let share = (MATCHED - ratios[inside]) / (ratios[outside] - ratios[inside]);
        frequencies[inside] + share * (frequencies[outside] - frequencies[inside])
    };
    let below = (0..best).rfind(|&index| ratios[index] > MATCHED).map(|index| crossing(index + 1, index));
    let above = (best..ratios.len())
        .find(|&index| ratios[index] > MATCHED)
        .filter(|&index| index > best)
        .map(|index| crossing(index - 1, index));
    if ratios[best] < MATCHED && ratios.len() > 1 {
        let [from, to] = [below.unwrap_or(frequencies[0]), above.unwrap_or(frequencies[ratios.len() - 1])];
        details.push(Text::new(&format!("under {MATCHED} from {} to {}", hertz(from), hertz(to))));
    }
    details
}
