//! `*` and `?` in arguments, which the shells of Windows leave to the program.

use std::ffi::OsString;

use glob::MatchOptions;

/// The command line, with each pattern replaced by the files that it matches, in order of their names.
pub(crate) fn arguments() -> impl Iterator<Item = OsString> {
    std::env::args_os().flat_map(|argument| matches(&argument).unwrap_or_else(|| vec![argument]))
}

/// No file name on Windows has either sign, so quotes need not protect them. That matters, because a path with a space
/// needs its quotes. A pattern that matches nothing stays as it is, and is then reported as a missing file.
fn matches(argument: &OsString) -> Option<Vec<OsString>> {
    let text = argument.to_str().filter(|text| !text.starts_with('-'))?;
    let (long_path_prefix, path) = text.split_at(if text.starts_with(r"\\?\") { 4 } else { 0 });
    if !path.contains(['*', '?']) {
        return None;
    }
    // Brackets are common in names, and mean nothing to Windows.
    let pattern = format!("{long_path_prefix}{}", path.replace('[', "[[]"));
    let options = MatchOptions { case_sensitive: false, require_literal_leading_dot: true, ..MatchOptions::new() };
    let paths: Vec<_> = glob::glob_with(&pattern, options).ok()?.flatten().map(OsString::from).collect();
    (!paths.is_empty()).then_some(paths)
}
