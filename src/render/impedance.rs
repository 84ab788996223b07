//! The figure of a band: the standing-wave ratio, the resistance and the reactance of each port.

use super::figure::{AxisScale, AxisUnit, Graph, Layers, Panel, Text, number, with_prefixed_unit};
use super::labels;
use super::sample::Sampler;
use super::target::RenderTarget;
use crate::currents::Band;
use crate::message::Result;
use crate::physics::circuit::standing_wave_ratio;
use num_complex::Complex64;

/// The standing-wave ratio under which a band is taken to be matched.
const MATCHED: f64 = 2.0;

/// Draws `band` for a line whose impedance is `reference`, in Ω.
pub fn render_band(
    band: &Band,
    reference: f64,
    title: Option<&str>,
    sampler: &mut Sampler<'_>,
    target: &mut impl RenderTarget,
) -> Result<()> {
    let abscissae = Vec::from_iter(band.samples.iter().map(|sample| sample.frequency));
    let ports = band.samples[0].ports.len();
    let shown = ports.min(Graph::MOST_CURVES);
    let curves = |part: &dyn Fn(Complex64) -> f64| {
        let curve = |port: usize| Vec::from_iter(band.samples.iter().map(|sample| part(sample.ports[port].impedance)));
        Vec::from_iter((0..shown).map(curve))
    };
    let ratios = curves(&|impedance| standing_wave_ratio(impedance, reference));
    let [lowest, highest] = span(&ratios).unwrap_or([1.0, 10.0]);
    let top = (1.05 * highest).clamp(1.05 * MATCHED, (3.0 * lowest).max(6.0));
    let mut details = matching(&abscissae, &ratios);
    details.extend(labels::variations(sampler.context));

    let in_ohms = |symbol: &str, curves: Vec<Vec<f64>>, marked: f64| {
        let [low, high] = span(&curves).unwrap_or([0.0, 1.0]);
        let margin = (0.06 * (high - low)).max(0.01 * high.abs()).max(1e-9);
        let ends = [low - margin, high + margin];
        let scale = AxisScale {
            name: Text::of_symbol(symbol),
            ends,
            unit: AxisUnit::Prefixed("Ω", AxisScale::largest_label(ends)),
        };
        Panel { scale, curves, marked: Some(marked) }
    };
    let unit = AxisUnit::Fixed(format!("on {} Ω", number(reference, 5)));
    let panels = vec![
        Panel {
            scale: AxisScale { name: Text::new("SWR"), ends: [1.0, top], unit },
            curves: ratios,
            marked: Some(MATCHED),
        },
        in_ohms("R", curves(&|impedance| impedance.re), reference),
        in_ohms("X", curves(&|impedance| impedance.im), 0.0),
    ];
    let ends = if let [only] = abscissae[..] {
        [0.99 * only, 1.01 * only]
    } else {
        [abscissae[0], abscissae[abscissae.len() - 1]]
    };
    let across =
        AxisScale { name: Text::of_symbol("f"), ends, unit: AxisUnit::Prefixed("Hz", AxisScale::largest_label(ends)) };
    let names = Vec::from_iter((0..shown).filter(|_| ports > 1).map(|port| Text::new(&format!("port {}", port + 1))));
    let note = (ports > 1).then(|| Text::new(&format!("with all {ports} ports driven")));

    let heading = labels::title(title, Text::new("Standing-wave ratio and impedance"), sampler);
    let (page, drawings) = Graph { across, abscissae: &abscissae, panels, names }.draw(&heading, &details, note);
    target.begin(&page, &labels::text_chunks(sampler.context, title, "SWR".into(), String::new(), [1.0, top]))?;
    let (encode, layers) = (target.encoder(), Layers { map: &|_, _| (), drawings: &Vec::from_iter(&drawings) });
    target.write(sampler.solver.pool().install(|| encode(&page, 0..page.size[1], layers)))
}

/// The least and the greatest of the finite values.
fn span(curves: &[Vec<f64>]) -> Option<[f64; 2]> {
    let finite = curves.iter().flatten().filter(|value| value.is_finite());
    finite.map(|&value| [value; 2]).reduce(|[low, high], [value, _]| [low.min(value), high.max(value)])
}

/// Details for the caption: where the first port's standing-wave ratio is lowest, and the band around that in which it
/// stays under [`MATCHED`].
fn matching(frequencies: &[f64], ports: &[Vec<f64>]) -> Vec<Text> {
    let (ratios, whose) = (&ports[0], if ports.len() > 1 { "port 1: " } else { "" });
    let finite = (0..ratios.len()).filter(|&index| ratios[index].is_finite());
    let Some(best) = finite.min_by(|&a, &b| ratios[a].total_cmp(&ratios[b])) else { return Vec::new() };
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
