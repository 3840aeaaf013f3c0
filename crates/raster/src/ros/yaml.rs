//! The part of YAML that a map's description uses.

use crate::ErrorKind;

/// The line, key and value of each entry of a flat YAML mapping. A list is kept as text.
pub(super) struct Mapping(Vec<(usize, String, String)>);

impl Mapping {
    pub(super) fn parse(text: &str) -> Self {
        let mut entries: Vec<(usize, String, String)> = Vec::new();
        for (line, content) in (1..).zip(text.lines()) {
            let content = without_comment(content).trim();
            match (entries.last_mut(), content.split_once(':')) {
                (_, Some((key, value))) => {
                    entries.push((line, unquoted(key).to_lowercase(), value.trim().to_owned()));
                }
                _ if ["", "---", "..."].contains(&content) => {}
                (Some((_, _, value)), None) => match content.strip_prefix("- ") {
                    Some(item) => *value += &format!("{item},"),
                    None => *value += &format!(" {content}"),
                },
                (None, None) => {}
            }
        }
        Self(entries)
    }

    /// The value of `key` as `parse` reads it, or else `default`.
    pub(super) fn get<'a, T>(
        &'a self,
        key: &'static str,
        default: Option<T>,
        expected: &'static str,
        parse: impl Fn(&'a str) -> Option<T>,
    ) -> Result<T, ErrorKind> {
        let mut found = self.0.iter().filter(|entry| entry.1 == key);
        match (found.next(), found.next()) {
            (None, _) => default.ok_or(ErrorKind::MissingKey { key }),
            (Some(&(line, _, ref value)), None) => {
                parse(unquoted(value)).ok_or(ErrorKind::Key { line, key, expected })
            }
            (_, Some(&(line, ..))) => Err(ErrorKind::Key { line, key, expected: "given once" }),
        }
    }
}

fn without_comment(line: &str) -> &str {
    let (mut quote, mut previous) = (None, ' ');
    for (at, character) in line.char_indices() {
        match character {
            '#' if quote.is_none() && previous.is_whitespace() => return &line[..at],
            '"' | '\'' if quote.is_none() && previous.is_whitespace() => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            _ => {}
        }
        previous = character;
    }
    line
}

fn unquoted(text: &str) -> &str {
    let text = text.trim();
    ['"', '\'']
        .iter()
        .find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote))
        .unwrap_or(text)
}

pub(super) fn number(text: &str) -> Option<f64> {
    unquoted(text).parse().ok().filter(|number: &f64| number.is_finite())
}
