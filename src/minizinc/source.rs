//! The modeller's own files: their constraints and declarations, and edited copies of them.

use std::cmp::Reverse;
use std::fs;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};

use super::input::Input;
use super::names::{Definition, Kind, Names, Scope};
use super::sites::Site;
use super::tokens::{Span, Tokens, interpolated};

pub struct File {
    /// As the user would write it.
    pub path: PathBuf,
    canonical: PathBuf,
    /// Whether it stands for a flag, which `path` then names.
    pub is_generated: bool,
    pub tokens: Tokens,
}

/// Puts text in the place of some bytes of a file.
#[derive(Clone)]
pub struct Edit {
    file: usize,
    bytes: Range<usize>,
    text: String,
}

#[derive(Default)]
pub struct Source {
    pub files: Vec<File>,
    /// Each constraint item as a whole.
    pub items: Vec<Site>,
    /// The pieces of the items.
    pub sites: Vec<Site>,
    pub names: Names,
    pub solve_item: Option<(usize, Span)>,
    pub output_items: Vec<(usize, Span)>,
    /// Whether some constraint may have an effect that its guard does not switch off.
    pub may_escape_guards: bool,
    /// The includes that would not find the copy of their file: the including file, the string's token and the path.
    redirected_includes: Vec<(usize, usize, PathBuf)>,
}

impl Source {
    /// Reads the models, and what they include from their own folders or from the input's. MiniZinc looks in its
    /// `library` before a model's own folder.
    pub fn read(input: &Input, library: Option<&Path>) -> Result<Self> {
        let (mut source, mut waiting) =
            (Self::default(), std::collections::VecDeque::from_iter(input.models().cloned()));
        while let Some(path) = waiting.pop_front() {
            let cannot_read = || format!("cannot read {}", path.display());
            let canonical = path.canonicalize().with_context(cannot_read)?;
            if source.files.iter().any(|file| file.canonical == canonical) {
                continue;
            }
            let text = String::from_utf8_lossy(&fs::read(&path).with_context(cannot_read)?).into_owned();
            let tokens = Tokens::new(text.trim_start_matches('\u{feff}').into());
            let own_folder = if path.is_symlink() { &canonical } else { &path }.parent();
            for item in items(&tokens).filter(|item| tokens.word(item.start) == "include") {
                let name = Path::new(tokens.word(item.start + 1).trim_matches('"'));
                let is_standard = name.is_relative() && library.is_some_and(|library| library.join(name).is_file());
                let mut places = input.folders.iter().map(PathBuf::as_path).chain(own_folder.filter(|_| !is_standard));
                let Some(folder) = places.find(|folder| folder.join(name).is_file()) else { continue };
                let included = folder.join(name);
                if name.is_absolute()
                    || mirrored(Path::new(""), &included)? != mirrored(Path::new(""), folder)?.join(name)
                {
                    source.redirected_includes.push((source.files.len(), item.start + 1, included.clone()));
                }
                waiting.push_back(included);
            }
            source.files.push(File { canonical, path, is_generated: false, tokens });
        }
        source.note_items();
        Ok(source)
    }

    #[cfg(test)]
    pub fn of_text(text: &str) -> Self {
        let file = File {
            path: PathBuf::new(),
            canonical: PathBuf::new(),
            is_generated: false,
            tokens: Tokens::new(text.into()),
        };
        let mut source = Self { files: vec![file], ..Self::default() };
        source.note_items();
        source
    }

    /// How a constraint divides depends on the names, which any file may declare.
    fn note_items(&mut self) {
        let (files, mut definitions) = (Vec::from_iter(self.files.iter().map(|file| &file.tokens)), Vec::new());
        for (file, tokens) in files.iter().enumerate() {
            for item in items(tokens) {
                match tokens.word(item.start) {
                    "constraint" => self.items.push(Site::of_item(tokens, item, file, self.items.len())),
                    "solve" => self.solve_item = Some((file, item)),
                    "output" => self.output_items.push((file, item)),
                    _ => definitions.extend(Definition::read(tokens, item, file)),
                }
            }
        }
        self.names = Names::new(definitions, &files);
        for item in &self.items {
            item.clone().divide(&Scope::new(&self.names, files[item.file], &item.span), &mut self.sites);
        }
        let functions = self.names.definitions.iter().filter(|each| each.kind == Kind::Function);
        let constraints = self.items.iter().map(|item| (item.file, &item.span));
        self.may_escape_guards =
            functions.map(|each| (each.file, &each.item)).chain(constraints).any(|(file, span)| {
                // The constraints of a function that is promised to be total are posted at the root.
                let is_promise =
                    |at| files[file].word(at) == "::" && ["promise_total", "total"].contains(&files[file].word(at + 1));
                span.clone().any(is_promise) || Scope::new(&self.names, files[file], span).has_partial_generator(span)
            });
    }

    pub fn all_tokens(&self) -> Vec<&Tokens> {
        self.files.iter().map(|file| &file.tokens).collect()
    }

    pub fn tokens(&self, file: usize) -> &Tokens {
        &self.files[file].tokens
    }

    /// As in `model.mzn:12`.
    pub fn place(&self, file: usize, span: &Span) -> String {
        match &self.files[file] {
            File { path, is_generated: true, .. } => path.display().to_string(),
            File { path, tokens, .. } => format!("{}:{}", path.display(), tokens.line(span.start)),
        }
    }

    pub fn replace(&self, file: usize, span: &Span, text: impl Into<String>) -> Edit {
        Edit { file, bytes: self.tokens(file).bytes(span), text: text.into() }
    }

    /// Puts text that may use a site's key in its place.
    pub fn rewrite(&self, site: &Site, text: String) -> Vec<Edit> {
        self.numbered_loops(site).chain([self.replace(site.file, &site.span, text)]).collect()
    }

    /// The edits without which a site has no key.
    pub fn numbered_loops(&self, site: &Site) -> impl Iterator<Item = Edit> {
        site.numbered_loops.iter().map(|(span, text)| self.replace(site.file, span, text))
    }

    /// Removes the items that are not kept.
    pub fn keep_items(&self, is_kept: impl Fn(usize) -> bool) -> Vec<Edit> {
        let dropped = self.items.iter().filter(|item| !is_kept(item.item));
        dropped.map(|item| self.replace(item.file, &item.span, "true")).collect()
    }

    /// The text of a file after its edits. An edit within another has no effect.
    pub fn edited(&self, file: usize, edits: &[Edit]) -> String {
        let mut edits = Vec::from_iter(edits.iter().filter(|edit| edit.file == file));
        edits.sort_by_key(|edit| (edit.bytes.start, Reverse(edit.bytes.end)));
        let (original, mut text, mut copied) = (&self.tokens(file).text, String::new(), 0);
        for edit in edits {
            if edit.bytes.start >= copied {
                // The spaces keep the new text from running into its neighbours.
                text.extend([&original[copied..edit.bytes.start], " ", &edit.text, " "]);
                copied = edit.bytes.end;
            }
        }
        text + &original[copied..]
    }

    /// MiniZinc's saved output model has the names of an enum for `show(x)`, and only numbers for `\(x)`.
    fn explicit_shows(&self) -> impl Iterator<Item = Edit> {
        let is_text = |each: &&Definition| each.type_inst.clone().any(|at| self.tokens(each.file).word(at) == "string");
        let texts = self.names.definitions.iter().filter(is_text).map(|each| (each.file, each.item.clone()));
        let items = texts.chain(self.output_items.iter().cloned());
        items.flat_map(|(file, item)| item.map(move |at| (file, at))).filter_map(|(file, at)| {
            let (tokens, word) = (self.tokens(file), self.tokens(file).word(at));
            let is_shown = word.starts_with('"') && word.contains("\\(") && tokens.word(at.saturating_sub(1)) != "::";
            is_shown.then(|| self.replace(file, &(at..at + 1), interpolated(word)))
        })
    }

    /// Writes each file to its [`mirrored`] place.
    pub fn write(&self, root: &Path, mut edits: Vec<Edit>) -> Result<()> {
        for (file, at, path) in &self.redirected_includes {
            edits.push(self.replace(*file, &(*at..at + 1), format!("{:?}", mirrored(root, path)?)));
        }
        edits.extend(self.explicit_shows());
        for (number, file) in self.files.iter().enumerate() {
            let path = mirrored(root, &file.canonical)?;
            let made = path.parent().map_or(Ok(()), fs::create_dir_all);
            made.and_then(|()| fs::write(&path, self.edited(number, &edits)))
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(())
    }
}

fn items(tokens: &Tokens) -> impl Iterator<Item = Span> + use<> {
    tokens.split(&tokens.all(), &[";"]).into_iter().filter(|item| item.len() > 1)
}

/// The place of a file's copy. The copies keep their layout, so that their includes find each other.
pub fn mirrored(root: &Path, path: &Path) -> Result<PathBuf> {
    // The folder of a bare file name is empty.
    let real = Path::new(".").join(path).canonicalize().with_context(|| format!("cannot read {}", path.display()))?;
    Ok(root.join(PathBuf::from_iter(real.components().filter(|part| matches!(part, Component::Normal(_))))))
}
