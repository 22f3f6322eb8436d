//! Shell completions and man pages, made from the definitions that also give `--help`.

use std::path::Path;

use anyhow::Result;
use clap::{Command, CommandFactory};
use clap_complete::Shell;

use crate::files::{self, Guard};
use crate::{Cli, console};

pub(crate) fn print_completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "basilar", &mut script);
    console::print(String::from_utf8(script)?.trim_end())
}

/// Writes basilar.1, and a page for each verb.
pub(crate) fn write_man_pages(folder: &Path) -> Result<()> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let verbs = command.get_subcommands().filter(|verb| !verb.is_hide_set());
    let guard = Guard::new::<&Path>([], true);
    files::create_folder(folder)?;
    [&command].into_iter().chain(verbs).try_for_each(|page: &Command| {
        let page = clap_mangen::Man::new(page.clone()).source(concat!("Basilar ", env!("CARGO_PKG_VERSION")));
        let mut text = Vec::new();
        page.render(&mut text)?;
        guard.save(&folder.join(page.get_filename()), &text)
    })
}
