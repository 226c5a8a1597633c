//! The modeller's own files: their constraints and declarations, and edited copies of them.

use std::fs;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};

use super::sites::Site;
use super::tokens::{Span, Tokens};

pub struct File {
    /// As the user would write it.
    pub path: PathBuf,
    absolute: PathBuf,
    canonical: PathBuf,
    pub tokens: Tokens,
}

/// A variable or an array of variables with a declared domain.
pub struct Declaration {
    pub file: usize,
    pub name: String,
    /// From the start of the item to the name.
    pub head: Span,
    pub domain: Span,
    pub dimensions: usize,
}

/// Puts text in the place of some bytes of a file.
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
    pub declarations: Vec<Declaration>,
    pub solve_item: Option<(usize, Span)>,
    /// The includes that give an absolute path: the file, the string's token and the path.
    absolute_includes: Vec<(usize, usize, PathBuf)>,
}

impl Source {
    /// Reads the models, and what they include from their own folders or from `folders`.
    pub fn read<'a>(models: impl Iterator<Item = &'a PathBuf>, folders: &[PathBuf]) -> Result<Self> {
        let (mut source, mut waiting) = (Self::default(), std::collections::VecDeque::from_iter(models.cloned()));
        while let Some(path) = waiting.pop_front() {
            let cannot_read = || format!("cannot read {}", path.display());
            let canonical = path.canonicalize().with_context(cannot_read)?;
            if source.files.iter().any(|file| file.canonical == canonical) {
                continue;
            }
            let text = String::from_utf8_lossy(&fs::read(&path).with_context(cannot_read)?).into_owned();
            let tokens = Tokens::new(text.trim_start_matches('\u{feff}').into());
            for item in tokens.split(&tokens.all(), &[";"]).into_iter().filter(|item| item.len() > 1) {
                if tokens.word(item.start) == "include" {
                    let name = Path::new(tokens.word(item.start + 1).trim_matches('"'));
                    let places = folders.iter().map(PathBuf::as_path).chain(path.parent());
                    waiting.extend(places.map(|folder| folder.join(name)).find(|path| path.is_file()));
                    let include = (source.files.len(), item.start + 1, name.into());
                    source.absolute_includes.extend(name.is_absolute().then_some(include));
                } else {
                    source.note_item(&tokens, item);
                }
            }
            source.files.push(File { absolute: std::path::absolute(&path)?, canonical, path, tokens });
        }
        Ok(source)
    }

    fn note_item(&mut self, tokens: &Tokens, item: Span) {
        let file = self.files.len();
        match tokens.word(item.start) {
            "constraint" => {
                let whole = Site::of_item(tokens, item, file, self.items.len());
                whole.clone().divide(tokens, &mut self.sites, 0);
                self.items.push(whole);
            }
            "solve" => self.solve_item = Some((file, item)),
            "var" | "array" => self.declarations.extend(declaration(tokens, &item, file)),
            _ => {}
        }
    }

    pub fn tokens(&self, file: usize) -> &Tokens {
        &self.files[file].tokens
    }

    /// As in `model.mzn:12`.
    pub fn place(&self, file: usize, span: &Span) -> String {
        format!("{}:{}", self.files[file].path.display(), self.tokens(file).line(span.start))
    }

    pub fn replace(&self, file: usize, span: &Span, text: impl Into<String>) -> Edit {
        Edit { file, bytes: self.tokens(file).bytes(span), text: text.into() }
    }

    /// Makes a site hold only if `condition` does.
    pub fn require_if(&self, site: &Site, condition: &str) -> Edit {
        let tokens = self.tokens(site.file);
        self.replace(site.file, &site.span, format!("({condition} -> ({}))", &tokens.text[tokens.bytes(&site.span)]))
    }

    /// Removes the items that are not kept.
    pub fn keep_items(&self, is_kept: impl Fn(usize) -> bool) -> Vec<Edit> {
        let dropped = self.items.iter().filter(|item| !is_kept(item.item));
        dropped.map(|item| self.replace(item.file, &item.span, "true")).collect()
    }

    /// Writes each file to its [`mirrored`] place. No two edits may overlap.
    pub fn write(&self, root: &Path, mut edits: Vec<Edit>) -> Result<()> {
        for (file, at, path) in &self.absolute_includes {
            edits.push(self.replace(*file, &(*at..at + 1), format!("{:?}", mirrored(root, path)?)));
        }
        edits.sort_by_key(|edit| edit.bytes.start);
        for (number, file) in self.files.iter().enumerate() {
            let (mut text, mut copied) = (String::new(), 0);
            for edit in edits.iter().filter(|edit| edit.file == number) {
                text.extend([&file.tokens.text[copied..edit.bytes.start], &edit.text]);
                copied = edit.bytes.end;
            }
            let path = mirrored(root, &file.absolute)?;
            let made = path.parent().map_or(Ok(()), fs::create_dir_all);
            made.and_then(|()| fs::write(&path, text + &file.tokens.text[copied..]))
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(())
    }
}

/// The place of a file's copy. The copies keep their layout, so that their includes find each other.
pub fn mirrored(root: &Path, path: &Path) -> Result<PathBuf> {
    let mut below = PathBuf::new();
    for component in std::path::absolute(path)?.components() {
        match component {
            Component::Normal(name) => below.push(name),
            Component::ParentDir => _ = below.pop(),
            _ => {}
        }
    }
    Ok(root.join(below))
}

/// Reads `array [indices] of var opt domain: name`, of which only `var domain: name` is needed.
fn declaration(tokens: &Tokens, item: &Span, file: usize) -> Option<Declaration> {
    let colon = tokens.find(item, &[":"]).filter(|colon| colon + 1 < item.end)?;
    let var = tokens.find(&(item.start..colon), &["var"])?;
    let domain = var + 1 + usize::from(tokens.word(var + 1) == "opt")..colon;
    let is_function = tokens.word(colon + 2) == "(";
    let is_plain_type = ["int", "bool", "float"].contains(&tokens.word(colon - 1));
    let indices = tokens.inside(item.start + 1, "[").filter(|_| var > item.start);
    (!(is_function || is_plain_type || domain.is_empty())).then(|| Declaration {
        file,
        name: tokens.word(colon + 1).into(),
        head: item.start..colon + 2,
        domain,
        dimensions: indices.map_or(0, |indices| tokens.split(&indices, &[","]).len()),
    })
}
