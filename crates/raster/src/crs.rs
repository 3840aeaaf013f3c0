//! What a file says about the space that its coordinates are in.

use std::fmt;

/// The unit of a frame's coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Unit {
    /// The file does not say. See [`Frame::looks_like_degrees`](crate::Frame::looks_like_degrees).
    #[default]
    Unstated,
    /// Longitude and latitude.
    Degrees,
    /// A length of so many metres: 0.3048 for feet, 0.001 for millimetres.
    Metres(f64),
}

pub(crate) const FOOT: f64 = 0.3048;
pub(crate) const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [(f64, &str); 6] = [
            (1.0, "metres"),
            (1e3, "kilometres"),
            (1e-3, "millimetres"),
            (1e-6, "micrometres"),
            (FOOT, "feet"),
            (SURVEY_FOOT, "US survey feet"),
        ];
        match *self {
            Self::Unstated => f.write_str("unstated units"),
            Self::Degrees => f.write_str("degrees"),
            Self::Metres(size) => match NAMES.iter().find(|(m, _)| (size / m - 1.0).abs() < 1e-9) {
                Some((_, name)) => f.write_str(name),
                None => write!(f, "units of {size} m"),
            },
        }
    }
}

/// A coordinate reference system, kept as the file gave it so that outputs can repeat it.
///
/// The default states nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Crs {
    pub(crate) unit: Unit,
    pub(crate) vertical: Option<f64>,
    pub(crate) epsg: Option<u32>,
    pub(crate) wkt: Option<String>,
    pub(crate) geo_keys: Option<GeoKeys>,
    /// NIfTI's code for scanner, aligned or template space.
    pub(crate) nifti_space: Option<u16>,
}

/// The three GeoTIFF tags that define a system.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct GeoKeys {
    /// Each is a key, the tag that holds its value or else 0, a count, and an offset or the value.
    pub(crate) entries: Vec<[u16; 4]>,
    pub(crate) doubles: Vec<f64>,
    pub(crate) text: Vec<u8>,
}

impl Crs {
    /// The unit of the coordinates.
    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// The metres in one unit of height, where the file states it.
    pub fn vertical_metres(&self) -> Option<f64> {
        self.vertical
    }

    /// The EPSG code of the horizontal system, where it has one.
    pub fn epsg(&self) -> Option<u32> {
        self.epsg
    }

    /// States the unit. A system that contradicts it is dropped.
    #[must_use]
    pub fn with_unit(self, unit: Unit) -> Self {
        if self.unit == unit || self.unit == Unit::Unstated {
            return Self { unit, ..self };
        }
        Self { unit, vertical: self.vertical, ..Self::default() }
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.epsg {
            Some(code) => write!(f, "EPSG:{code}, in {}", self.unit),
            None => self.unit.fmt(f),
        }
    }
}
