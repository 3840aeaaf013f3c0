//! A lane-level policy: an arrow from each node, coloured by the urgency of its lane change.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use crate::canvas::{Canvas, Drawn, INK, Region, at, pen, text_width, units};
use crate::colour_scale::ColourScale;
use crate::legend::{Legend, Symbol, marker};
use crate::{Error, Format};

const ROAD: RGBColor = RGBColor(0xee, 0xee, 0xf1);
const CONGESTED: RGBColor = RGBColor(0xf8, 0xcf, 0xc4);
const ONWARD: RGBColor = RGBColor(0x9a, 0x9a, 0xa4);
const TARGET: RGBColor = RGBColor(0xd6, 0x27, 0x28);
/// The length of a cell on the page, in points, unless the page would exceed [`LONGEST_SIDE`].
const CELL: f64 = 30.0;
const LONGEST_SIDE: f64 = 1800.0;
const MARGIN: f64 = 44.0;
const LABEL_SIZE: f64 = 11.5;

type Point = [f64; 2];

/// A picture of a policy on a road network. Points are x, y with y upward, in units of one cell.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PolicyPlot {
    lanes: Vec<([Point; 2], bool)>,
    arrows: Vec<([Point; 2], f64)>,
    labels: Vec<(Point, String)>,
    target: Option<Point>,
    title: String,
}

impl PolicyPlot {
    /// An empty picture.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a piece of lane to the background.
    pub fn lane(mut self, ends: [Point; 2], is_congested: bool) -> Self {
        self.lanes.push((ends, is_congested));
        self
    }

    /// Adds a move. An urgency of 0 is no lane change, and is drawn grey.
    pub fn arrow(mut self, ends: [Point; 2], urgency: f64) -> Self {
        self.arrows.push((ends, urgency));
        self
    }

    /// Writes `text` centred on a point.
    pub fn label(mut self, centre: Point, text: impl Into<String>) -> Self {
        self.labels.push((centre, text.into()));
        self
    }

    /// Marks the target.
    pub fn target(self, point: Point) -> Self {
        Self { target: Some(point), ..self }
    }

    /// A line above the picture.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The bytes of the file.
    ///
    /// # Errors
    /// [`Error::Roads`] if there is no point, or one that is not finite.
    pub fn render(&self, format: Format) -> Result<Vec<u8>, Error> {
        let ends =
            self.lanes.iter().map(|lane| lane.0).chain(self.arrows.iter().map(|arrow| arrow.0));
        let points =
            ends.flatten().chain(self.labels.iter().map(|label| label.0)).chain(self.target);
        let low =
            [0, 1].map(|k| points.clone().map(|point| point[k]).fold(f64::INFINITY, f64::min));
        let span =
            [0, 1].map(|k| points.clone().map(|point| point[k] - low[k]).fold(0.0, f64::max));
        if !points.flatten().chain(low).chain(span).all(f64::is_finite) {
            return Err(Error::Roads);
        }
        self.draw(low, span).map_err(Error::drawing)?.encode(format)
    }

    fn draw(&self, low: Point, span: Point) -> Drawn<Canvas> {
        let cell = CELL.min(LONGEST_SIDE / span[0].max(span[1]));
        let size = [(span[0] * cell).max(400.0), (span[1] * cell).max(160.0)];
        let (width, bottom) = (size[0] + 2.0 * MARGIN + 80.0, size[1] + 2.0 * MARGIN);
        let canvas = Canvas::new(width, bottom + 30.0);
        let place = |point: Point| {
            let [x, y] = [0, 1].map(|k| (point[k] - low[k] - span[k] / 2.0) * cell);
            [MARGIN + size[0] / 2.0 + x, MARGIN + 12.0 + size[1] / 2.0 - y]
        };

        for (is_congested, colour) in [(false, ROAD), (true, CONGESTED)] {
            for (ends, _) in self.lanes.iter().filter(|lane| lane.1 == is_congested) {
                let line = ends.map(place).map(at);
                canvas.area().draw(&PathElement::new(line, pen(colour, 0.5 * cell)))?;
            }
        }
        let scale = ColourScale::new([0.0, 1.0], [0.0, 1.0]).lined(false);
        for &(ends, _) in self.arrows.iter().filter(|arrow| arrow.1 <= 0.0) {
            arrow(&canvas, ends.map(place), ONWARD, cell / CELL)?;
        }
        for &(ends, urgency) in self.arrows.iter().filter(|arrow| arrow.1 > 0.0) {
            let [red, green, blue] = scale.colour(urgency);
            arrow(&canvas, ends.map(place), RGBColor(red, green, blue), 2.0 * cell / CELL)?;
        }
        if let Some(point) = self.target {
            marker(&canvas, at(place(point)), 5.5, TARGET)?;
        }
        for (centre, text) in &self.labels {
            let em = LABEL_SIZE * (1.5 * cell / CELL).min(1.0);
            let ([x, y], reach) = (place(*centre), text_width(text, em) / 2.0 + 4.0);
            canvas.text(text, em, [x.max(reach), y], HPos::Center)?;
        }

        let height = size[1].min(320.0).round();
        let top = (MARGIN + 12.0 + (size[1] - height) / 2.0).round();
        let bar = Region { left: (width - 84.0).round(), top, width: 14.0, height };
        scale.draw_bar(&canvas, bar, "urgency")?;
        canvas.text(&self.title, 15.0, [width / 2.0, 22.0], HPos::Center)?;
        let mut legend = Legend::default();
        legend.push(Symbol::Stroke(ONWARD), "no lane change");
        if self.lanes.iter().any(|lane| lane.1) {
            legend.push(Symbol::Swatch(CONGESTED), "congestion zone");
        }
        if self.target.is_some() {
            legend.push(Symbol::Marker(TARGET), "target");
        }
        legend.draw(&canvas, [width / 2.0, bottom + 8.0])?;
        Ok(canvas)
    }
}

/// An arrow from a dot, which stops short of its end. `weight` is the width of its shaft.
fn arrow(canvas: &Canvas, [from, to]: [Point; 2], colour: RGBColor, weight: f64) -> Drawn {
    let length = (to[0] - from[0]).hypot(to[1] - from[1]);
    if length > 0.0 {
        let [x, y] = [0, 1].map(|k| (to[k] - from[k]) / length);
        let point =
            |back: f64, side: f64| at([to[0] - back * x - side * y, to[1] - back * y + side * x]);
        let (gap, head) = ((0.12 * length).min(4.0), (5.0 * weight.sqrt()).min(0.4 * length));
        canvas.area().draw(&PathElement::new(
            [at(from), point(gap + 0.9 * head, 0.0)],
            pen(colour, weight),
        ))?;
        let corners =
            [point(gap, 0.0), point(gap + head, 0.5 * head), point(gap + head, -0.5 * head)];
        canvas.area().draw(&Polygon::new(corners, colour))?;
    }
    canvas.area().draw(&Circle::new(at(from), units(weight.min(1.0) * 1.7), INK.filled()))
}
