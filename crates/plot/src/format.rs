//! The encodings of a picture.

use std::path::{Path, PathBuf};

use crate::Error;

/// How a picture is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// An anti-aliased bitmap.
    Png,
    /// Vector lines and editable text over an embedded bitmap of the field.
    Svg,
}

impl Format {
    /// The format that a file's extension stands for, in either case.
    ///
    /// # Errors
    /// [`Error::UnknownFormat`] unless the extension is `png` or `svg`.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("png") => Ok(Self::Png),
            Some(extension) if extension.eq_ignore_ascii_case("svg") => Ok(Self::Svg),
            _ => Err(Error::UnknownFormat { path: PathBuf::from(path) }),
        }
    }
}
