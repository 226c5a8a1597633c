//! The manual page.

use std::io::Write;

use clap::Command;
use clap_mangen::Man;

/// Each of the `tables` is a heading with a colon, and then its lines.
pub fn page(command: Command, tables: &[&str]) -> std::io::Result<Vec<u8>> {
    let (whole, mut page) = (Man::new(command.clone()), Vec::new());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_description_section(&mut page)?;
    whole.render_options_section(&mut page)?;
    for job in command.get_subcommands() {
        let help = job.clone().bin_name(format!("{} {}", command.get_name(), job.get_name())).render_long_help();
        verbatim(&mut page, job.get_name(), &help.to_string())?;
    }
    for (heading, lines) in tables.iter().filter_map(|table| table.split_once(":\n")) {
        verbatim(&mut page, heading, lines)?;
    }
    whole.render_version_section(&mut page)?;
    Ok(page)
}

fn verbatim(page: &mut Vec<u8>, heading: &str, text: &str) -> std::io::Result<()> {
    writeln!(page, ".SH \"{}\"\n.nf\n{}\n.fi", heading.to_uppercase(), text.trim_end().replace('-', "\\-"))
}
