//! Charts as inline SVG.

use std::fmt::Write;

use super::html::Text;

const SIZE: (f64, f64) = (720.0, 320.0);
/// The plot's left and right edges, and its bottom and top.
const ACROSS: (f64, f64) = (84.0, 700.0);
const UP: (f64, f64) = (272.0, 28.0);
const TICKS: f64 = 6.0;

pub type Point = (f64, f64);

struct Axis {
    low: f64,
    high: f64,
    step: f64,
    edges: (f64, f64),
}

impl Axis {
    /// From a round number to a round number.
    fn around(values: impl Iterator<Item = f64> + Clone, edges: (f64, f64)) -> Self {
        let (low, high) = (values.clone().fold(f64::INFINITY, f64::min), values.fold(-f64::INFINITY, f64::max));
        let margin = if high - low > 1e-9 * high.abs() { 0.0 } else { (0.01 * high.abs()).max(1.0) };
        let rough = (high - low + 2.0 * margin) / TICKS;
        let power = 10f64.powf(rough.log10().floor());
        let step =
            [1.0, 2.0, 5.0].map(|digit| digit * power).into_iter().find(|step| *step >= rough).unwrap_or(10.0 * power);
        Self { low: ((low - margin) / step).floor() * step, high: ((high + margin) / step).ceil() * step, step, edges }
    }

    fn place(&self, value: f64) -> f64 {
        self.edges.0 + (value - self.low) / (self.high - self.low) * (self.edges.1 - self.edges.0)
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let count = ((self.high - self.low) / self.step).round().min(2.0 * TICKS) as u32;
        let decimals = (-self.step.log10().floor()).max(0.0) as usize;
        (0..=count).map(move |at| self.low + f64::from(at) * self.step + 0.0).map(move |value| {
            (self.place(value), if value.abs() < 1e9 { format!("{value:.decimals$}") } else { format!("{value:.3e}") })
        })
    }
}

pub struct Chart {
    axes: [Axis; 2],
    marks: String,
}

impl Chart {
    /// With room for these points, of which there must be one.
    pub fn new(points: &[Point], names: [&str; 2]) -> Self {
        let axes = [
            Axis::around(points.iter().map(|point| point.0), ACROSS),
            Axis::around(points.iter().map(|point| point.1), UP),
        ];
        let ((left, right), (bottom, top), mut marks) = (ACROSS, UP, String::new());
        for (x, label) in axes[0].ticks() {
            let _ = writeln!(marks, r#"<text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#, bottom + 20.0);
        }
        for (y, label) in axes[1].ticks() {
            let _ = writeln!(marks, r#"<line x1="{left}" x2="{right}" y1="{y:.1}" y2="{y:.1}"/>"#);
            let _ = writeln!(marks, r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#, left - 10.0, y + 4.0);
        }
        let _ =
            writeln!(marks, r#"<text x="{right}" y="{}" text-anchor="end">{}</text>"#, bottom + 42.0, Text(names[0]));
        let _ = writeln!(marks, r#"<text x="{left}" y="{}">{}</text>"#, top - 12.0, Text(names[1]));
        Self { axes, marks }
    }

    fn place(&self, (x, y): Point) -> Point {
        (self.axes[0].place(x), self.axes[1].place(y))
    }

    /// A line that keeps each value until the next point, and the last one until `end`.
    pub fn steps(&mut self, points: &[Point], end: f64, class: &str) {
        let until = points.iter().skip(1).map(|point| point.0).chain([end]);
        let corners = points.iter().zip(until).flat_map(|(&point, until)| [point, (until, point.1)]);
        let corners =
            String::from_iter(corners.map(|corner| self.place(corner)).map(|(x, y)| format!("{x:.1},{y:.1} ")));
        let _ = writeln!(self.marks, r#"<polyline class="{class}" points="{corners}"/>"#);
    }

    pub fn dots(&mut self, points: &[Point], radius: f64) {
        for &point in points {
            let ((x, y), (across, up)) = (self.place(point), point);
            let title = format!("<title>{across}, {up}</title>");
            let _ =
                writeln!(self.marks, r#"<circle class="first" cx="{x:.1}" cy="{y:.1}" r="{radius}">{title}</circle>"#);
        }
    }

    pub fn svg(self) -> String {
        format!("<svg viewBox=\"0 0 {} {}\" role=\"img\">\n{}</svg>\n", SIZE.0, SIZE.1, self.marks)
    }
}
