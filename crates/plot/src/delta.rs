//! The map of δ over a medium.

use ndarray::{ArrayView, ArrayViewD, Dimension};

use crate::ruler::short_numeral;
use crate::{Axis, Error, Format, TimePlot};

/// A picture of each node's largest δ, on a plane or on three slices of a volume.
///
/// Negative infinity marks a node that is not causal, which is red. NaN marks a wall. A volume is
/// sliced through its first failing node, or else its centre.
#[derive(Clone, Debug)]
#[must_use]
pub struct DeltaPlot<'a> {
    delta: ArrayViewD<'a, f64>,
    axes: Option<Vec<Axis>>,
    threshold: f64,
    title: String,
}

impl<'a> DeltaPlot<'a> {
    /// A picture of `delta`, which has 2 or 3 axes and any layout.
    pub fn new<D: Dimension>(delta: ArrayView<'a, f64, D>) -> Self {
        Self { delta: delta.into_dyn(), axes: None, threshold: 0.0, title: String::new() }
    }

    /// Describes every axis of the array, as for [`TimePlot::axes`].
    pub fn axes(mut self, axes: impl IntoIterator<Item = Axis>) -> Self {
        self.axes = Some(axes.into_iter().collect());
        self
    }

    /// Also marks as failing the nodes whose δ is below this.
    pub fn threshold(mut self, delta: f64) -> Self {
        self.threshold = delta;
        self
    }

    /// Writes a line above the picture.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Draws the picture, and returns the contents of its file.
    ///
    /// # Errors
    /// The array is empty or has neither 2 nor 3 axes, or the axes do not fit it.
    pub fn render(&self, format: Format) -> Result<Vec<u8>, Error> {
        let walls = self.delta.mapv(f64::is_nan);
        let failing = self.delta.mapv(|delta| delta < self.threshold);
        let label = match self.threshold {
            0.0 => "not causal".to_owned(),
            delta => format!("not causal for δ = {}", short_numeral(delta)),
        };
        let mut plot = TimePlot::new(self.delta.view())
            .walls(walls.view())
            .source_mask(failing.view())
            .source_label(label)
            .time_label("largest δ")
            .title(&self.title);
        // δ jumps wherever the stencil changes, so its contours would be clutter.
        plot.has_isochrones = false;
        if let Some(axes) = &self.axes {
            plot = plot.axes(axes.clone());
        }
        if let Some((index, _)) = failing.indexed_iter().find(|&(_, &fails)| fails) {
            plot = plot.slices_through(index.slice().iter().map(|&i| i as f64).collect::<Vec<_>>());
        }
        plot.render(format)
    }
}
