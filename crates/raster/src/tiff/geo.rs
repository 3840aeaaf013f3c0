//! GeoTIFF's keys and tags: where the pixels lie, and in which system.

use tiff::tags::Tag;

use super::directory::Directory;
use super::{damaged, unsupported};
use crate::crs::{FOOT, GeoKeys, SURVEY_FOOT};
use crate::placement::Placement;
use crate::{Crs, ErrorKind, Unit};

const MODEL: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const ANGULAR_UNIT: u16 = 2054;
const ELLIPSOID: u16 = 2056;
const PROJECTED_SYSTEM: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;

/// Where a key's value lies, if not in the key itself.
const IN_DOUBLES: u16 = Tag::GeoDoubleParamsTag.to_u16();
const IN_TEXT: u16 = Tag::GeoAsciiParamsTag.to_u16();
/// GDAL's tag for scale, offset and unit, as XML.
pub(super) const METADATA: Tag = Tag::Unknown(42112);

const PROJECTED: u16 = 1;
const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_AREA: u16 = 1;
const PIXEL_IS_POINT: u16 = 2;
const USER_DEFINED: u16 = 32767;
/// What precedes well-known text in a citation, by the custom of ESRI and GDAL.
const WKT_MARK: &str = "ESRI PE String = ";

/// EPSG's codes for units of length.
const LENGTHS: [(u16, f64); 8] = [
    (9001, 1.0),
    (9002, FOOT),
    (9003, SURVEY_FOOT),
    (9005, 0.304_797_265_4),
    (9036, 1e3),
    (9096, 0.9144),
    (1025, 1e-3),
    (1033, 1e-2),
];

impl GeoKeys {
    fn of(page: &Directory) -> Option<Self> {
        let shorts: Vec<_> =
            page.integers(Tag::GeoKeyDirectoryTag).map(|short| short as u16).collect();
        let (header, entries) = shorts.as_chunks::<4>().0.split_first()?;
        Some(Self {
            entries: entries.iter().take(header[3].into()).copied().collect(),
            doubles: page.doubles(Tag::GeoDoubleParamsTag),
            text: page.bytes(Tag::GeoAsciiParamsTag).unwrap_or_default().to_vec(),
        })
    }

    fn find(&self, key: u16, location: u16) -> Option<u16> {
        self.entries.iter().find(|entry| entry[..2] == [key, location]).map(|entry| entry[3])
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.find(key, 0)
    }

    fn length(&self, key: u16) -> Option<f64> {
        let code = self.code(key)?;
        LENGTHS.iter().find(|length| length.0 == code).map(|length| length.1)
    }

    fn set(&mut self, key: u16, code: u16) {
        self.entries.retain(|entry| entry[0] != key);
        self.entries.push([key, 0, 1, code]);
    }

    /// The keys that state `crs` for pixels that are areas: the input's own, if it had any.
    pub(super) fn stating(crs: &Crs) -> Self {
        let mut keys = crs.geo_keys.clone().unwrap_or_default();
        if keys.code(MODEL).is_none() {
            keys = Self::default();
            let epsg = crs.epsg.and_then(|code| u16::try_from(code).ok());
            match (epsg, crs.wkt.as_ref().filter(|wkt| wkt.len() < 60_000), crs.unit) {
                (None, Some(wkt), _) => {
                    keys.set(MODEL, USER_DEFINED);
                    keys.text = format!("{WKT_MARK}{wkt}|\0").into();
                    keys.entries.push([PROJECTED_CITATION, IN_TEXT, keys.text.len() as u16 - 1, 0]);
                }
                (_, _, Unit::Degrees) => {
                    keys.set(MODEL, GEOGRAPHIC);
                    keys.set(GEOGRAPHIC_SYSTEM, epsg.unwrap_or(USER_DEFINED));
                    keys.set(ANGULAR_UNIT, 9102);
                    if epsg.is_none() {
                        keys.set(ELLIPSOID, 7030);
                    }
                }
                (Some(code), ..) => {
                    keys.set(MODEL, PROJECTED);
                    keys.set(PROJECTED_SYSTEM, code);
                }
                (None, None, _) => {}
            }
            if let Unit::Metres(size) = crs.unit {
                let known = LENGTHS.iter().find(|length| (length.1 / size - 1.0).abs() < 1e-9);
                keys.set(LINEAR_UNIT, known.map_or(USER_DEFINED, |length| length.0));
                if known.is_none() {
                    keys.entries.push([LINEAR_UNIT_SIZE, IN_DOUBLES, 1, 0]);
                    keys.doubles.push(size);
                }
            }
        }
        if !keys.entries.is_empty() {
            keys.set(RASTER_TYPE, PIXEL_IS_AREA);
        }
        keys.entries.sort_unstable();
        keys
    }
}

pub(super) fn placement(page: &Directory) -> Result<Option<Placement>, ErrorKind> {
    let [matrix, scale, ties] =
        [Tag::ModelTransformationTag, Tag::ModelPixelScaleTag, Tag::ModelTiepointTag]
            .map(|tag| page.doubles(tag));
    let (down, across, corner) = match (&matrix[..], &scale[..], &ties[..]) {
        (_, &[dx, dy, ..], &[column, row, _, x, y, ..]) => {
            ([0.0, -dy], [dx, 0.0], [x - column * dx, y + row * dy])
        }
        (&[a, b, _, x, c, d, _, y, ..], ..) => ([b, d], [a, c], [x, y]),
        ([], _, []) => return Ok(None),
        ([], [], _) => {
            return Err(unsupported("ground control points", "put it on a grid with gdalwarp"));
        }
        _ => return Err(damaged("its georeferencing is incomplete")),
    };
    let is_point =
        GeoKeys::of(page).and_then(|keys| keys.code(RASTER_TYPE)) == Some(PIXEL_IS_POINT);
    let half = if is_point { 0.0 } else { 0.5 };
    Placement::new([down, across], [0, 1].map(|k| corner[k] + half * (down[k] + across[k])))
        .map(Some)
}

pub(super) fn crs(page: &Directory) -> Result<Crs, ErrorKind> {
    let Some(keys) = GeoKeys::of(page) else { return Ok(Crs::default()) };
    let text = String::from_utf8_lossy(&keys.text);
    let cited = text.split_once(WKT_MARK).and_then(|(_, rest)| rest.split('|').next());
    let cited = cited.map(Crs::from_wkt).unwrap_or_default();
    let system =
        |key| keys.code(key).filter(|code| (1..USER_DEFINED).contains(code)).map(u32::from);

    let (unit, epsg) = if keys.code(MODEL) == Some(GEOGRAPHIC) {
        if !matches!(keys.code(ANGULAR_UNIT), None | Some(9102 | 9122)) {
            return Err(unsupported("angles that are not degrees", "reproject it with gdalwarp"));
        }
        (Unit::Degrees, system(GEOGRAPHIC_SYSTEM))
    } else {
        let epsg = system(PROJECTED_SYSTEM);
        let stated =
            || keys.doubles.get(usize::from(keys.find(LINEAR_UNIT_SIZE, IN_DOUBLES)?)).copied();
        // GeoTIFF 1.1 leaves the unit to the system's code. These are Web Mercator and UTM zones.
        let implied = matches!(epsg, Some(3857 | 25828..=25838 | 26901..=26923 | 32601..=32761));
        let size = keys.length(LINEAR_UNIT).or_else(stated).or(implied.then_some(1.0));
        (size.filter(|size| size.is_normal() && *size > 0.0).map_or(cited.unit, Unit::Metres), epsg)
    };
    let metadata = page.text(METADATA).unwrap_or_default();
    let named = item(&metadata, "unittype", 0).map(str::to_lowercase);
    let vertical =
        keys.length(VERTICAL_UNIT).or(match (keys.code(VERTICAL_SYSTEM), named.as_deref()) {
            (Some(5702 | 6360), _) | (_, Some("us survey foot" | "ftus" | "us-ft")) => {
                Some(SURVEY_FOOT)
            }
            (Some(8228), _) | (_, Some("ft" | "foot" | "feet")) => Some(FOOT),
            (Some(3855 | 5703 | 5773), _)
            | (_, Some("m" | "metre" | "meter" | "metres" | "meters")) => Some(1.0),
            _ => cited.vertical,
        });
    Ok(Crs { unit, vertical, epsg: epsg.or(cited.epsg), geo_keys: Some(keys), ..cited })
}

/// The text of `<Item sample="band" role="role">` in GDAL's metadata.
pub(super) fn item<'a>(metadata: &'a str, role: &str, band: usize) -> Option<&'a str> {
    let wanted = [format!("role=\"{role}\""), format!("sample=\"{band}\"")];
    let mut elements = metadata.split('<').filter_map(|element| element.split_once('>'));
    elements
        .find(|(attributes, _)| wanted.iter().all(|pair| attributes.contains(pair)))
        .map(|(_, text)| text)
}
