//! Flags whose value is one of a few names.

use clap::builder::{PossibleValuesParser, TypedValueParser};

/// Parses the `name` of one of the `choices`. Help and errors list the names.
pub(crate) fn one_of<T: Copy + Send + Sync>(
    choices: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().copied().map(name)).map(move |given| {
        *choices.iter().find(|&&choice| name(choice) == given).expect("clap has checked the name")
    })
}
