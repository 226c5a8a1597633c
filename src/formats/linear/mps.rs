//! The MPS format: free, with fields between blanks, or fixed, with names that may hold blanks.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::programme::{Programme, Row, Sum, bound};
use crate::formats::error::{Error, Result};

/// Where the fields of the fixed format start and end.
const FIXED_FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

/// Sections that Pawl does not read, and what they hold.
const REFUSED: [(&[&str], &str); 7] = [
    (&["QUADOBJ", "QMATRIX", "QSECTION"], "a quadratic objective"),
    (&["QCMATRIX"], "quadratic constraints"),
    (&["CSECTION"], "cones"),
    (&["SOS", "SETS"], "special ordered sets"),
    (&["INDICATORS"], "indicator constraints"),
    (&["GENCONS", "PWLOBJ", "PWLNAM", "PWLCON"], "general or piecewise-linear constraints"),
    (&["LAZYCONS", "USERCUTS", "MODELCUTS", "DELAYEDROWS"], "lazy constraints or cuts"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Start,
    Sense,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    End,
}

#[derive(Clone, Copy)]
enum Target {
    Objective,
    /// A later `N` row, which constrains nothing.
    Free,
    Row(usize),
}

/// A row's sides, which the file gives in three sections.
struct Sides {
    kind: u8,
    right: Option<f64>,
    range: Option<f64>,
}

#[derive(Default)]
struct Reader<'a> {
    programme: Programme,
    rows: FxHashMap<&'a str, Target>,
    columns: FxHashMap<&'a str, usize>,
    sides: Vec<Sides>,
    /// By column: the lower and the upper bound, if the file gives them.
    bounds: Vec<[Option<f64>; 2]>,
    objective_right: Option<f64>,
    has_objective: bool,
    is_between_markers: bool,
}

pub fn read(source: &str) -> Result<'_, Programme> {
    read_as(source, free_fields).or_else(|free| {
        // The reading that got further is the one that was meant.
        read_as(source, fixed_fields).map_err(|fixed| if fixed.is_on_later_line(&free, source) { fixed } else { free })
    })
}

/// Splits a line of data. It leaves no field empty.
type Splitter = for<'a> fn(&'a str, &mut Vec<&'a str>) -> Result<'a, ()>;

fn free_fields<'a>(line: &'a str, fields: &mut Vec<&'a str>) -> Result<'a, ()> {
    // One more than any line may have.
    fields.extend(line.split_ascii_whitespace().take(FIXED_FIELDS.len()));
    Ok(())
}

fn fixed_fields<'a>(line: &'a str, fields: &mut Vec<&'a str>) -> Result<'a, ()> {
    let mut previous = 0;
    for (start, end) in FIXED_FIELDS {
        let part = |from: usize, to: usize| line.get(from.min(line.len())..to.min(line.len())).map(str::trim);
        let field = part(start, end).filter(|_| part(previous, start) == Some(""));
        fields.push(field.ok_or_else(|| Error::new(line, "the fields are not in the columns of the fixed format"))?);
        previous = end;
    }
    if line.get(previous..).is_some_and(|rest| rest.starts_with(|next: char| !next.is_whitespace())) {
        return Err(Error::new(line, "the last field is too long for the fixed format"));
    }
    fields.retain(|field| !field.is_empty());
    Ok(())
}

fn read_as(source: &str, split: Splitter) -> Result<'_, Programme> {
    let (mut reader, mut section, mut fields) = (Reader::default(), Section::Start, Vec::new());
    for line in source.split(['\n', '\r']).filter(|line| !line.starts_with('*') && !line.trim().is_empty()) {
        if let Some(next) = reader.header(line, section)? {
            section = next;
            if section == Section::End {
                return Ok(reader.finish());
            }
            continue;
        }
        fields.clear();
        split(line, &mut fields)?;
        match section {
            Section::Start | Section::End => Err(Error::new(line, "expected a section of MPS, such as NAME or ROWS")),
            Section::Sense => reader.sense(line.trim()),
            Section::Rows => reader.row(&fields, line),
            Section::Columns => reader.column(&fields, line),
            Section::Rhs | Section::Ranges => reader.side(&fields, line, section),
            Section::Bounds => reader.bound(&fields, line),
        }?;
    }
    Err(Error::new(&source[source.len()..], "the file has no ENDATA (is it cut off?)"))
}

/// Fortran writes `1.0D3`.
fn number(text: &str) -> Result<'_, f64> {
    let value = text.parse().or_else(|_| text.replace(['D', 'd'], "e").parse::<f64>()).ok();
    value.filter(|value| !value.is_nan()).ok_or_else(|| Error::new(text, format!("`{text}` is not a number")))
}

fn is_comment(field: &str) -> bool {
    field.starts_with(['$', '*'])
}

/// Solvers differ on which of two values counts.
fn set_once<'a>(slot: &mut Option<f64>, value: f64, name: &'a str, what: &str) -> Result<'a, ()> {
    match slot.replace(value) {
        Some(old) if old != value => Err(Error::new(name, format!("`{name}` has {what} already"))),
        _ => Ok(()),
    }
}

impl<'a> Reader<'a> {
    /// The section that the line opens. A column may have a section's name, but never stands alone on its line.
    fn header(&mut self, line: &'a str, current: Section) -> Result<'a, Option<Section>> {
        let mut words = line.split_ascii_whitespace();
        let (Some(word), second) = (words.next(), words.next()) else { return Ok(None) };
        let is = |keyword: &&str| word.eq_ignore_ascii_case(keyword);
        if is(&"NAME") && current == Section::Start {
            return Ok(Some(Section::Start));
        } else if second.is_some() && (line.starts_with([' ', '\t']) || words.next().is_some()) {
            return Ok(None);
        } else if is(&"OBJSENSE") {
            return second.map_or(Ok(()), |sense| self.sense(sense)).map(|()| Some(Section::Sense));
        } else if let Some((_, what)) = REFUSED.iter().find(|(keywords, _)| keywords.iter().any(is)) {
            return Err(Error::new(word, format!("Pawl does not read {what} from MPS ({word})")));
        }
        let sections = [
            ("ROWS", Section::Rows),
            ("COLUMNS", Section::Columns),
            ("RHS", Section::Rhs),
            ("RANGES", Section::Ranges),
            ("BOUNDS", Section::Bounds),
            ("ENDATA", Section::End),
        ];
        Ok(sections.iter().find(|(keyword, _)| is(keyword) && second.is_none()).map(|found| found.1))
    }

    fn sense(&mut self, word: &'a str) -> Result<'a, ()> {
        self.programme.maximises = match &*word.to_ascii_uppercase() {
            "MAX" | "MAXIMIZE" | "MAXIMISE" => true,
            "MIN" | "MINIMIZE" | "MINIMISE" => false,
            _ => return Err(Error::new(word, "expected MIN or MAX")),
        };
        Ok(())
    }

    fn row(&mut self, fields: &[&'a str], line: &'a str) -> Result<'a, ()> {
        let (kind, name) = match *fields {
            [kind, name, ref rest @ ..] if rest.first().is_none_or(|field| is_comment(field)) => (kind, name),
            _ => return Err(Error::new(line, "expected a row's type and its name")),
        };
        let target = match *kind.to_ascii_uppercase().as_bytes() {
            [b'N'] if std::mem::replace(&mut self.has_objective, true) => Target::Free,
            [b'N'] => Target::Objective,
            [kind @ (b'E' | b'L' | b'G')] => {
                self.sides.push(Sides { kind, right: None, range: None });
                self.programme.rows.push(Row { name: name.into(), sum: Sum::default(), low: 0.0, high: 0.0 });
                Target::Row(self.sides.len() - 1)
            }
            _ => return Err(Error::new(kind, "a row's type is N, E, L or G")),
        };
        self.rows.insert(name, target).map_or(Ok(()), |_| Err(Error::new(name, format!("`{name}` is a row already"))))
    }

    /// Visits one or two rows, each with its name and the text of its value.
    fn entries(
        &mut self,
        fields: &[&'a str],
        line: &'a str,
        mut visit: impl FnMut(&mut Self, Target, &'a str, &'a str) -> Result<'a, ()>,
    ) -> Result<'a, ()> {
        let is_note = |at: usize| is_comment(fields[at]) && !self.rows.contains_key(fields[at]);
        let end = (2..fields.len()).step_by(2).find(|&at| is_note(at)).unwrap_or(fields.len());
        if end != 2 && end != 4 {
            return Err(Error::new(line, "expected a name, and then one or two rows with a value each"));
        }
        fields[..end].chunks(2).try_for_each(|pair| {
            let target = self.rows.get(pair[0]).copied().ok_or(Error::Undeclared(pair[0]))?;
            visit(self, target, pair[0], pair[1])
        })
    }

    /// The column with this name, which is made if it is new.
    fn column_named(&mut self, name: &'a str) -> Result<'a, usize> {
        match self.columns.entry(name) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(free) => {
                self.bounds.push([None; 2]);
                Ok(*free.insert(self.programme.add_column(name)?))
            }
        }
    }

    fn column(&mut self, fields: &[&'a str], line: &'a str) -> Result<'a, ()> {
        let [name, ref entries @ ..] = *fields else { return Err(Error::new(line, "expected a column's name")) };
        if let ["'MARKER'", marker, ..] = *entries {
            let expected = if self.is_between_markers { "'INTEND'" } else { "'INTORG'" };
            self.is_between_markers = !self.is_between_markers;
            return if marker == expected { Ok(()) } else { Err(Error::new(marker, format!("expected {expected}"))) };
        }
        let (known, column) = (self.programme.columns.len(), self.column_named(name)?);
        if column + 1 < known {
            return Err(Error::new(name, format!("the entries of `{name}` must stand together")));
        }
        self.programme.columns[column].is_integer |= self.is_between_markers;
        self.entries(entries, line, |reader, target, row, text| {
            let (weight, sum) = match target {
                Target::Free => return number(text).map(drop),
                Target::Objective => (number(text)?, &mut reader.programme.objective),
                Target::Row(row) => (number(text)?, &mut reader.programme.rows[row].sum),
            };
            match sum.terms.last() {
                _ if weight == 0.0 => Ok(()),
                Some(last) if last.1 == column => Err(Error::new(row, format!("`{name}` is in `{row}` already"))),
                _ => sum.push(weight, column, text),
            }
        })
    }

    fn side(&mut self, fields: &[&'a str], line: &'a str, section: Section) -> Result<'a, ()> {
        // The vector's own name may be left out.
        let is_row = |at: usize| fields.get(at).is_some_and(|name| self.rows.contains_key(name));
        let is_named = !is_row(0) || fields.len() % 2 == 1 && is_row(1);
        self.entries(fields.get(usize::from(is_named)..).unwrap_or_default(), line, |reader, target, row, text| {
            let value = number(text)?;
            match (target, section) {
                (Target::Row(at), Section::Rhs) => set_once(&mut reader.sides[at].right, value, row, "a right side"),
                (Target::Row(at), _) => set_once(&mut reader.sides[at].range, value, row, "a range"),
                (Target::Objective, Section::Rhs) => set_once(&mut reader.objective_right, value, row, "a constant"),
                _ => Ok(()),
            }
        })
    }

    fn bound(&mut self, fields: &[&'a str], line: &'a str) -> Result<'a, ()> {
        let malformed = || Error::new(line, "expected a bound's type, its name, a column and a value");
        let is_column = |name: &&str| self.columns.contains_key(name);
        let (kind, name, rest) = match *fields {
            // The bound's own name may be left out.
            [kind, name, ref rest @ ..] if is_column(&name) && !rest.first().is_some_and(is_column) => {
                (kind, name, rest)
            }
            [kind, name, value] if is_column(&name) && number(value).is_ok() && !is_valueless(kind) => {
                (kind, name, &fields[2..])
            }
            [kind, _, name, ref rest @ ..] => (kind, name, rest),
            _ => return Err(malformed()),
        };
        if rest.get(1).is_some_and(|field| !is_comment(field)) && !is_comment(rest[0]) {
            return Err(malformed());
        }
        let value = || number(rest.first().ok_or_else(malformed)?).map(|value| Some(bound(value)));
        let code = &*kind.to_ascii_uppercase();
        let ends = match code {
            "LO" | "LI" => [value()?, None],
            "UP" | "UI" | "SC" | "SI" => [None, value()?],
            "FX" => [value()?; 2],
            "MI" => [Some(f64::NEG_INFINITY), None],
            "PL" => [None, Some(f64::INFINITY)],
            "FR" => [Some(f64::NEG_INFINITY), Some(f64::INFINITY)],
            "BV" => [Some(0.0), Some(1.0)],
            _ => return Err(Error::new(kind, format!("`{kind}` is not a type of bound"))),
        };
        let at = self.column_named(name)?;
        for ((slot, end), what) in self.bounds[at].iter_mut().zip(ends).zip(["a lower bound", "an upper bound"]) {
            end.map_or(Ok(()), |end| set_once(slot, end, name, what))?;
        }
        let column = &mut self.programme.columns[at];
        if code == "SC" && column.is_integer {
            return Err(Error::new(
                kind,
                "solvers differ on whether SC leaves a column an integer: write SI if it does",
            ));
        }
        column.is_integer |= matches!(code, "LI" | "UI" | "SI" | "BV");
        column.is_semi |= matches!(code, "SC" | "SI");
        Ok(())
    }

    fn finish(mut self) -> Programme {
        for (column, bounds) in self.programme.columns.iter_mut().zip(self.bounds) {
            let is_binary = column.is_integer && bounds == [None; 2];
            column.low = bounds[0].unwrap_or(0.0);
            column.high = bounds[1].unwrap_or(if is_binary { 1.0 } else { f64::INFINITY });
        }
        for (row, Sides { kind, right, range }) in self.programme.rows.iter_mut().zip(self.sides) {
            let (right, width) = (right.unwrap_or(0.0), range.map_or(f64::INFINITY, f64::abs));
            let (below, above) = match (kind, range) {
                (b'L', _) | (b'E', Some(..0.0)) => (width, 0.0),
                (b'E', None) => (0.0, 0.0),
                _ => (0.0, width),
            };
            // `min` and `max` pass over the difference of two infinities.
            (row.low, row.high) = (bound((right - below).max(f64::MIN)), bound((right + above).min(f64::MAX)));
        }
        self.programme.objective.constant = 0.0 - self.objective_right.unwrap_or(0.0);
        self.programme
    }
}

fn is_valueless(bound_type: &str) -> bool {
    ["MI", "PL", "FR", "BV"].iter().any(|code| bound_type.eq_ignore_ascii_case(code))
}
