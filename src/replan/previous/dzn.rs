//! `--output-mode dzn`, which is also what a model without an output item prints.

use anyhow::{Result, anyhow, bail};

use super::{Node, normal};
use crate::minizinc::tokens::{Span, Tokens};

const MOST_DEPTH: usize = 100;
/// In characters.
const LONGEST_QUOTE: usize = 40;

/// `is_closed` says whether dashes followed the text.
pub fn values(text: String, is_closed: bool) -> Result<Vec<(String, Node)>> {
    let tokens = Tokens::new(text);
    let (reader, mut values) = (Reader(&tokens), Vec::new());
    for item in tokens.split(&tokens.all(), &[";"]).into_iter().filter(|item| !item.is_empty()) {
        let (name, value) = (tokens.name(item.start), item.start + 2..item.end);
        let is_assignment = tokens.word(item.start + 1) == "=";
        if !is_closed && item.end == tokens.all().end && (is_assignment || item.len() == 1) {
            bail!("line {}: it is cut short, since `{name}` has no closing `;`", tokens.line(item.start));
        } else if !is_assignment || value.is_empty() {
            let advice = "expected `NAME = VALUE;`. Print the solution with --output-mode dzn or json";
            bail!("{}", reader.fault(&item, advice));
        } else if values.iter().any(|(known, _)| known == name) {
            bail!("{}", reader.fault(&item, "this is a second value"));
        }
        values.push((
            name.into(),
            if name.starts_with('_') && tokens.word(value.start).starts_with('"') {
                Node::Absent
            } else {
                reader.node(&value, 0)?
            },
        ));
    }
    Ok(values)
}

struct Reader<'t>(&'t Tokens);

impl Reader<'_> {
    fn fault(&self, span: &Span, cause: &str) -> anyhow::Error {
        let quote = String::from_iter(self.0.quote(span).chars().take(LONGEST_QUOTE));
        anyhow!("line {}, at `{quote}`: {cause}", self.0.line(span.start.min(self.0.all().end - 1)))
    }

    /// Between commas, of which there may be a last one.
    fn parts(&self, span: &Span) -> Vec<Span> {
        let mut parts = self.0.split(span, &[","]);
        parts.pop_if(|last| last.start == last.end);
        parts
    }

    fn node(&self, span: &Span, depth: usize) -> Result<Node> {
        let (tokens, depth) = (self.0, depth + 1);
        let is_open = |at: usize| {
            ["[", "(", "{"].iter().any(|opener| tokens.word(at) == *opener && tokens.inside(at, opener).is_none())
        };
        if depth > MOST_DEPTH || span.is_empty() {
            return Err(self.fault(span, "expected a value"));
        } else if tokens.outer(span).any(is_open) {
            return Err(self.fault(span, "a bracket is not closed. Is the file cut short?"));
        }
        let call = tokens.enclosed(&(span.start + 1..span.end), "(");
        if let Some(inside) = tokens.enclosed(span, "[") {
            if tokens.word(inside.start) == "|" { self.matrix(&inside, depth) } else { self.list(&inside, depth) }
        } else if let Some(inside) = tokens.enclosed(span, "(") {
            self.list(&inside, depth)
        } else if let Some(inside) = call.filter(|_| is_array_call(tokens.word(span.start))) {
            let mut axes = self.parts(&inside).iter().map(|part| self.node(part, depth)).collect::<Result<Vec<_>>>()?;
            let Some(Node::List(items)) = axes.pop() else { return Err(self.fault(span, "expected an array last")) };
            Ok(Node::Flat(axes, items.into_iter().map(|(_, item)| item).collect()))
        } else if tokens.word(span.start) == "{" || tokens.find(span, &[".."]).is_some() {
            self.set(span)
        } else {
            self.scalar(span)
        }
    }

    fn scalar(&self, span: &Span) -> Result<Node> {
        let (tokens, text) = (self.0, self.0.quote(span));
        let is_member = span.len() == 1 || tokens.enclosed(&(span.start + 1..span.end), "(").is_some();
        match &*text {
            "<>" => Ok(Node::Absent),
            "true" | "false" => Ok(Node::Bool(text == "true")),
            _ if is_member && text.starts_with(|first: char| first.is_alphabetic() || "_'".contains(first)) => {
                Ok(Node::Name(normal(&text)))
            }
            _ => (text.parse().map(Node::Int).ok())
                .or(text.parse().ok().filter(|value: &f64| value.is_finite()).map(Node::Float))
                .ok_or_else(|| self.fault(span, "expected a value")),
        }
    }

    fn set(&self, span: &Span) -> Result<Node> {
        let mut ranges = Vec::new();
        for part in self.0.split(span, &["union"]) {
            match (self.0.enclosed(&part, "{"), &self.0.split(&part, &[".."])[..]) {
                (Some(inside), _) => {
                    for element in self.parts(&inside) {
                        ranges.push(self.scalar(&element).map(|only| (only.clone(), only))?);
                    }
                }
                (None, [low, high]) => ranges.push((self.scalar(low)?, self.scalar(high)?)),
                _ => return Err(self.fault(&part, "expected a set")),
            }
        }
        Ok(Node::Set(ranges))
    }

    /// The label before a colon, if there is one, and the rest.
    fn labelled(&self, span: &Span) -> (Option<String>, Span) {
        match self.0.find(span, &[":"]) {
            Some(colon) => (Some(normal(&self.0.quote(&(span.start..colon)))), colon + 1..span.end),
            None => (None, span.clone()),
        }
    }

    fn list(&self, inside: &Span, depth: usize) -> Result<Node> {
        let mut items = Vec::<(Option<String>, Node)>::new();
        for part in self.parts(inside) {
            let (label, value) = self.labelled(&part);
            // A first index stands for those that follow it.
            let next = || Some(items.last()?.0.as_ref()?.parse::<i64>().ok()?.checked_add(1)?.to_string());
            items.push((label.or_else(next), self.node(&value, depth)?));
        }
        Ok(Node::List(items))
    }

    fn matrix(&self, inside: &Span, depth: usize) -> Result<Node> {
        let mut rows = self.0.split(inside, &["|"]).into_iter().filter(|row| !row.is_empty()).peekable();
        let header = rows.next_if(|first| self.0.word(first.end - 1) == ":");
        let columns = header.iter().flat_map(|header| self.0.split(header, &[":"])).filter(|column| !column.is_empty());
        let columns = Vec::from_iter(columns.map(|column| normal(&self.0.quote(&column))));
        let read = |row: Span| {
            let (label, values) = self.labelled(&row);
            let cell = |(at, part): (usize, &Span)| Ok((columns.get(at).cloned(), self.node(part, depth)?));
            Ok((label, Node::List(self.parts(&values).iter().enumerate().map(cell).collect::<Result<_>>()?)))
        };
        rows.map(read).collect::<Result<_>>().map(Node::List)
    }
}

fn is_array_call(name: &str) -> bool {
    name.strip_prefix("array").and_then(|rest| rest.strip_suffix('d')).is_some_and(|axes| axes.parse::<u8>().is_ok())
}
