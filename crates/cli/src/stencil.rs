//! The value of `--stencil`.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use causalmarch::Stencil;
use causalmarch::causality::Simplexes;
use causalmarch::raster::{self, ErrorKind, Frame};

use crate::error::Error;

#[derive(Clone)]
pub(crate) enum StencilSpec {
    Auto,
    Standard(usize),
    File(PathBuf),
}

impl FromStr for StencilSpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.parse() {
            Ok(points) => Ok(Self::Standard(points)),
            _ if text == "auto" => Ok(Self::Auto),
            _ if text.contains('.') || Path::new(text).exists() => Ok(Self::File(text.into())),
            _ => Err(Error::StencilName),
        }
    }
}

impl StencilSpec {
    pub(crate) fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// The dimension that the stencil belongs to, where it tells.
    pub(crate) fn dimension(&self) -> Option<usize> {
        match self {
            Self::Auto => None,
            Self::Standard(points) => {
                Some(if Stencil::<3>::standard(*points).is_ok() { 3 } else { 2 })
            }
            Self::File(path) => {
                match raster::read_simplexes::<2>(path).as_ref().map_err(|e| e.kind()) {
                    Err(ErrorKind::SimplexColumns { found: 9, .. }) => Some(3),
                    read => read.is_ok().then_some(2),
                }
            }
        }
    }

    /// The simplexes in the user's coordinates, unless they are to be fitted.
    pub(crate) fn simplexes<const D: usize>(&self) -> Result<Option<Simplexes<D>>, Error> {
        Ok(match self {
            Self::Auto => None,
            Self::Standard(points) => Some(Simplexes::Grid(Stencil::standard(*points)?)),
            Self::File(path) => Some(Simplexes::new(&raster::read_simplexes(path)?)?),
        })
    }

    /// The stencil in array axes, unless it is to be fitted.
    pub(crate) fn on_grid<const D: usize>(
        &self,
        frame: &Frame<D>,
    ) -> Result<Option<Stencil<D>>, Error> {
        match (self.simplexes()?, self) {
            (None, _) => Ok(None),
            (Some(Simplexes::Mesh(_)), _) => Err(Error::RealOffsets("a grid")),
            // A standard stencil is the same in every frame.
            (Some(Simplexes::Grid(stencil)), Self::Standard(_)) => Ok(Some(stencil)),
            (Some(Simplexes::Grid(stencil)), _) => {
                Ok(Some(raster::stencil_to_axes(frame, &stencil)))
            }
        }
    }
}
