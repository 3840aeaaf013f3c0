//! The cost K(p) of a lane change, over the two lines that it must not go below.
//!
//! The lines K = p K(1) + (1 - p) δ and K = (1 - p) K(0) + p δ bound the δ-causal costs.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use crate::canvas::{Canvas, Drawn, INK, Region, at, pen};
use crate::chart::{self, BOTTOM_MARGIN};
use crate::legend::{Legend, Symbol, marker};
use crate::ruler::{Ruler, round_step, short_numeral};
use crate::{Error, Format};

const COST: RGBColor = RGBColor(0x1f, 0x5f, 0xb4);
const LINES: [RGBColor; 2] = [RGBColor(0x1b, 0x9e, 0x77), RGBColor(0xd9, 0x5f, 0x02)];
const FORBIDDEN: RGBColor = RGBColor(0xea, 0xea, 0xee);

/// A picture of the cost of an action against the probability p of its second outcome.
#[derive(Clone, Debug)]
#[must_use]
pub struct CostPlot {
    levels: Vec<[f64; 2]>,
    curve: Vec<[f64; 2]>,
    delta: f64,
    title: String,
}

impl CostPlot {
    /// Marks the points (p, K), which run from p = 0 to p = 1.
    pub fn new(levels: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let levels = levels.into_iter().collect();
        Self { levels, curve: Vec::new(), delta: 0.0, title: String::new() }
    }

    /// Draws a continuous cost through these points.
    pub fn curve(self, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { curve: points.into_iter().collect(), ..self }
    }

    /// The δ of the two restriction lines. The default is 0.
    pub fn delta(self, delta: f64) -> Self {
        Self { delta, ..self }
    }

    /// A line above the picture.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The bytes of the file.
    ///
    /// # Errors
    /// [`Error::Costs`] unless the levels run from p = 0 to 1 with positive, finite costs.
    pub fn render(&self, format: Format) -> Result<Vec<u8>, Error> {
        let is_point =
            |&[p, cost]: &[f64; 2]| (0.0..=1.0).contains(&p) && cost.is_normal() && cost > 0.0;
        let is_sound = self.points().all(is_point) && (0.0..f64::INFINITY).contains(&self.delta);
        match self.levels[..] {
            [[0.0, stay], .., [1.0, forced]] if is_sound => {
                self.draw(stay, forced).map_err(Error::drawing)?.encode(format)
            }
            _ => Err(Error::Costs),
        }
    }

    fn points(&self) -> impl Iterator<Item = &[f64; 2]> {
        self.levels.iter().chain(&self.curve)
    }

    fn draw(&self, stay: f64, forced: f64) -> Drawn<Canvas> {
        let delta = self.delta;
        let top = (1.06 * self.points().map(|point| point[1]).fold(delta, f64::max)).min(f64::MAX);
        let rulers =
            [Ruler::new([0.0, 1.0], 0.2, 1.0), Ruler::new([0.0, top], round_step(top / 8.0), 1.0)];
        let left = 16.0 + chart::side_margin(&rulers[1]);
        let frame = Region { left, top: 44.0, width: 480.0, height: 340.0 };
        let (width, bottom) = (frame.right() + 28.0, frame.bottom() + BOTTOM_MARGIN);
        let canvas = Canvas::new(width, bottom + 58.0);
        let place = |[p, cost]: [f64; 2]| {
            at([left + p * frame.width, frame.bottom() - cost / top * frame.height])
        };

        let lines = [[[0.0, delta], [1.0, forced]], [[0.0, stay], [1.0, delta]]];
        for [start, end] in lines {
            let below = [[0.0, 0.0], start, end, [1.0, 0.0]].map(place);
            canvas.area().draw(&Polygon::new(below, FORBIDDEN))?;
        }
        chart::with_axes(&canvas, frame, rulers.each_ref(), ["urgency p", "cost K(p)"])?;
        for (line, colour) in lines.into_iter().zip(LINES) {
            canvas.area().draw(&PathElement::new(line.map(place), pen(colour, 1.4)))?;
        }
        let (path, stroke) = match self.curve.is_empty() {
            true => (&self.levels, pen(INK.mix(0.35), 0.8)),
            false => (&self.curve, pen(COST, 2.2)),
        };
        canvas
            .area()
            .draw(&PathElement::new(path.iter().copied().map(place).collect::<Vec<_>>(), stroke))?;
        for &level in &self.levels {
            marker(&canvas, place(level), 4.0, COST)?;
        }

        canvas.text(&self.title, 15.0, [width / 2.0, 22.0], HPos::Center)?;
        let mut rows = [Legend::default(), Legend::default()];
        let symbol = if self.curve.is_empty() { Symbol::Marker } else { Symbol::Stroke };
        rows[0].push(symbol(COST), "K(p)");
        rows[0].push(Symbol::Stroke(LINES[0]), "p K(1) + (1 − p) δ");
        rows[0].push(Symbol::Stroke(LINES[1]), "(1 − p) K(0) + p δ");
        rows[1].push(
            Symbol::Swatch(FORBIDDEN),
            format!("not causal for δ = {}", short_numeral(delta)),
        );
        rows[0].draw(&canvas, [width / 2.0, bottom + 18.0])?;
        rows[1].draw(&canvas, [width / 2.0, bottom + 37.0])?;
        Ok(canvas)
    }
}
