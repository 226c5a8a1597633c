//! `--hard`: the rules that no repair may drop, and the limits that it may not move.

use anyhow::{Result, ensure};

use crate::minizinc::sites::Site;
use crate::minizinc::source::Source;

pub struct Hard {
    /// By site.
    sites: Vec<bool>,
    /// The variables whose declared bounds stay. `None` stands for all.
    variables: Option<Vec<String>>,
}

impl Hard {
    /// Each name is that of a constraint or a variable, or a place such as `model.mzn:12` or `12`.
    pub fn named(source: &Source, names: &[String]) -> Result<Self> {
        let (mut sites, mut variables) = (vec![false; source.sites.len()], Vec::new());
        for name in names.iter().map(|name| name.trim_matches('"')) {
            let is_variable = source.names.declarations_of_variables().any(|each| each.name == name);
            let is_meant =
                |site: &Site| [site, &source.items[site.item]].iter().any(|each| answers_to(source, each, name));
            let meant = Vec::from_iter((0..sites.len()).filter(|&at| is_meant(&source.sites[at])));
            ensure!(is_variable || !meant.is_empty(), "--hard: nothing is called `{name}`. {}", choices(source));
            meant.into_iter().for_each(|at| sites[at] = true);
            variables.extend(is_variable.then(|| name.to_owned()));
        }
        Ok(Self { sites, variables: Some(variables) })
    }

    pub fn all_but(source: &Source, file: usize) -> Self {
        Self { sites: source.sites.iter().map(|site| site.file != file).collect(), variables: None }
    }

    pub fn has_site(&self, site: usize) -> bool {
        self.sites[site]
    }

    /// Whether some piece of the item is hard.
    pub fn has_item(&self, source: &Source, item: usize) -> bool {
        source.sites.iter().zip(&self.sites).any(|(site, &is_hard)| is_hard && site.item == item)
    }

    /// `subject` is a variable's name, perhaps with fields.
    pub fn has_variable(&self, subject: &str) -> bool {
        let name = subject.split('.').next().unwrap_or(subject).trim_matches('\'');
        self.variables.as_ref().is_none_or(|variables| variables.iter().any(|variable| variable == name))
    }
}

/// Of a name that has a value for each instance, the text before the first value.
fn name_of(site: &Site) -> Option<&str> {
    site.name.as_deref()?.trim_matches('"').split("\\(").next().map(str::trim)
}

fn answers_to(source: &Source, site: &Site, name: &str) -> bool {
    let (file, line) = name.rsplit_once(':').unwrap_or(("", name));
    let is_at = |line: usize| {
        let tokens = source.tokens(site.file);
        // An item's span starts after its keyword and its name, which may have a line of their own.
        let keyword = (site.span.start.saturating_sub(3)..site.span.start).find(|&at| tokens.word(at) == "constraint");
        source.files[site.file].path.ends_with(file)
            && keyword.iter().chain([&site.span.start]).any(|&at| tokens.line(at) == line)
    };
    name_of(site) == Some(name.trim()) || !site.span.is_empty() && line.parse().is_ok_and(is_at)
}

fn choices(source: &Source) -> String {
    let names = std::collections::BTreeSet::from_iter(source.items.iter().chain(&source.sites).filter_map(name_of));
    let names = Vec::from_iter(names.into_iter().map(|name| format!("\"{name}\", "))).concat();
    format!("Give {names}a variable, or a constraint's FILE:LINE")
}
