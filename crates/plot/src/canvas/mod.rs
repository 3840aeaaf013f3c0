//! A page that plotters draws on, and that can then be encoded in any [`Format`].
//!
//! Plotters' own backends round to whole pixels, which makes curves ragged, and cannot scale a
//! bitmap. This one records shapes on a much finer lattice and leaves pixels to the encoders.
//! Lengths are in points, from the top left, unless they are the lattice's `i32` units.

mod font;
mod png;
mod recorder;
mod svg;

use std::cell::RefCell;
use std::convert::Infallible;
use std::rc::Rc;

use image::RgbImage;
use plotters::coord::Shift;
use plotters::drawing::DrawingAreaErrorKind;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(crate) use self::font::text_width;
pub(crate) use self::recorder::Recorder;
use self::recorder::Shape;
use crate::{Error, Format};

/// The resolution of a PNG, and of the bitmaps in an SVG.
pub(crate) const PIXELS_PER_POINT: f64 = 2.0;
/// The colour of text and frames.
pub(crate) const INK: RGBColor = RGBColor(0x22, 0x22, 0x26);
const UNITS_PER_POINT: f64 = 20.0;

/// The outcome of a drawing step.
pub(crate) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<Infallible>>;

/// A length in points, in the units that plotters counts in.
pub(crate) fn units(points: f64) -> i32 {
    (points * UNITS_PER_POINT).round() as i32
}

/// A position in points, in the units that plotters counts in.
pub(crate) fn at([x, y]: [f64; 2]) -> (i32, i32) {
    (units(x), units(y))
}

/// A line `width` points wide.
pub(crate) fn pen(colour: impl Color, width: f64) -> ShapeStyle {
    colour.stroke_width(units(width).unsigned_abs())
}

/// Text whose em is `size` points.
pub(crate) fn lettering(size: f64) -> TextStyle<'static> {
    ("sans-serif", size * UNITS_PER_POINT).into_font().color(&INK)
}

/// An upright rectangle on the page.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) width: f64,
    pub(crate) height: f64,
}

impl Region {
    pub(crate) fn right(&self) -> f64 {
        self.left + self.width
    }

    pub(crate) fn bottom(&self) -> f64 {
        self.top + self.height
    }

    /// The corners as plotters takes them.
    pub(crate) fn corners(&self) -> [(i32, i32); 2] {
        [at([self.left, self.top]), at([self.right(), self.bottom()])]
    }

    /// The size of a bitmap that covers the region pixel for pixel.
    pub(crate) fn pixels(&self) -> [u32; 2] {
        [self.width, self.height].map(|side| (side * PIXELS_PER_POINT).round().max(1.0) as u32)
    }
}

/// A white page.
pub(crate) struct Canvas {
    page: Region,
    recorder: Rc<RefCell<Recorder>>,
}

impl Canvas {
    pub(crate) fn new(width: f64, height: f64) -> Self {
        let page = Region { left: 0.0, top: 0.0, width: width.ceil(), height: height.ceil() };
        Self { page, recorder: Rc::new(RefCell::new(Recorder::new(page))) }
    }

    /// The whole page, for plotters to draw on.
    pub(crate) fn area(&self) -> DrawingArea<Recorder, Shift> {
        DrawingArea::from(&self.recorder)
    }

    /// Stretches `bitmap` over `region`.
    pub(crate) fn bitmap(&self, region: Region, bitmap: RgbImage) {
        self.recorder.borrow_mut().shapes.push(Shape::Bitmap { region, bitmap });
    }

    /// Writes one line, centred vertically on `position`.
    pub(crate) fn text(&self, text: &str, size: f64, position: [f64; 2], anchor: HPos) -> Drawn {
        let style = lettering(size).pos(Pos::new(anchor, VPos::Center));
        self.area().draw_text(text, &style, at(position))
    }

    pub(crate) fn encode(&self, format: Format) -> Result<Vec<u8>, Error> {
        let shapes = &self.recorder.borrow().shapes;
        match format {
            Format::Png => png::encode(self.page, shapes),
            Format::Svg => svg::encode(self.page, shapes),
        }
        .map_err(|error| Error::Backend(Box::new(error)))
    }
}
