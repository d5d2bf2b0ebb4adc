//! A bar chart of run time against the faster peer, on a logarithmic scale around 1.

use crate::Row;
use crate::contestant::Contestant;
use crate::tables::{geometric_mean, ratio_to_best_peer};

const WIDTH: f64 = 720.0;
const LEFT: f64 = 170.0;
const RIGHT: f64 = WIDTH - 50.0;
const TOP: f64 = 70.0;
const ROW: f64 = 19.0;

/// The chart as SVG, if there is a peer to compare with.
pub fn draw(field: &[Contestant], rows: &[Row]) -> Option<String> {
    let bar = |row: &Row| Some((row.program.clone(), ratio_to_best_peer(field, row)?));
    let mut bars: Vec<(String, f64)> = rows.iter().map(bar).collect::<Option<_>>()?;
    bars.sort_by(|a, b| a.1.total_cmp(&b.1));
    let ratios: Vec<f64> = bars.iter().map(|bar| bar.1).collect();
    bars.push(("geometric mean".to_owned(), geometric_mean(&ratios)));

    let least = ratios[0].log2().floor().min(-1.0) as i32;
    let most = ratios[ratios.len() - 1].log2().ceil().max(1.0) as i32;
    let x = |ratio: f64| {
        LEFT + (RIGHT - LEFT) * (ratio.log2() - f64::from(least)) / f64::from(most - least)
    };
    let bottom = TOP + ROW * (bars.len() as f64 + 0.5);

    let mut shapes = Vec::new();
    for ratio in (least..=most).map(|power| 2_f64.powi(power)) {
        let (x, class) = (x(ratio), if ratio == 1.0 { "even" } else { "grid" });
        shapes.push(format!(r#"<path class="{class}" d="M{x:.1} {TOP}V{bottom}"/>"#));
        shapes
            .push(format!(r#"<text class="middle" x="{x:.1}" y="{}">{ratio}×</text>"#, TOP - 8.0));
    }
    for (at, (name, ratio)) in bars.iter().enumerate() {
        let is_mean = at == ratios.len();
        let y = TOP + ROW * (at as f64 + if is_mean { 0.5 } else { 0.0 }) + 3.0;
        let (start, length) = (x(ratio.min(1.0)), (x(*ratio) - x(1.0)).abs());
        let (colour, side, label_x) = match *ratio <= 1.0 {
            true => ("faster", "end", start - 5.0),
            false => ("slower", "start", start + length + 5.0),
        };
        let (weight, baseline) = (if is_mean { " bold" } else { "" }, y + 11.0);
        shapes.extend([
            format!(r#"<text class="end{weight}" x="126" y="{baseline}">{name}</text>"#),
            format!(
                r#"<rect class="{colour}" x="{start:.1}" y="{y}" width="{length:.1}" height="13"/>"#
            ),
            format!(
                r#"<text class="{side}{weight}" x="{label_x:.1}" y="{baseline}">{ratio:.2}</text>"#
            ),
        ]);
    }
    let (height, shapes) = (bottom + 14.0, shapes.join("\n"));
    Some(format!(include_str!("chart.svg.in"), width = WIDTH, height = height, shapes = shapes))
}
