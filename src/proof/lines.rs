//! The text of a proof. An atom is defined just before the first line that needs it.

use std::io::{self, BufWriter, Write};

use pawl_checker::Model;
use pawl_checker::domains::{Atom, Op, Var};
use pawl_checker::model::Variable;
use rustc_hash::FxHashMap;

pub struct Lines<'a> {
    pub model: &'a Model,
    out: BufWriter<&'a mut dyn Write>,
    /// By variable, if DRCP allows the model's name for it.
    names: Vec<Option<&'a str>>,
    /// Only `>=` and `!=`, since equalities at the start would be a solution.
    numbers: FxHashMap<Atom, i64>,
    atom_count: i64,
    last_step: u64,
    definitions: Vec<u8>,
    line: Vec<u8>,
}

fn is_identifier(name: &str) -> bool {
    let is_number = name.strip_prefix('_').is_some_and(|rest| rest.parse::<usize>().is_ok());
    !is_number && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

impl<'a> Lines<'a> {
    pub fn new(model: &'a Model, out: &'a mut dyn Write) -> Self {
        let mut names = vec![None; model.domains.count()];
        for (name, variable) in model.variables.iter().filter(|(name, _)| is_identifier(name)) {
            if let &Variable::Number { var, .. } = variable {
                names[var] = Some(&**name).max(names[var]);
            }
        }
        let (out, last_step) = (BufWriter::with_capacity(1 << 16, out), model.ends.len() as u64);
        let (numbers, definitions, line) = Default::default();
        Self { model, out, names, numbers, atom_count: 0, last_step, definitions, line }
    }

    pub fn name(&self, var: Var) -> String {
        self.names.get(var).copied().flatten().map_or_else(|| format!("_{var}"), String::from)
    }

    fn define(&mut self, Atom { var, op, value }: Atom) -> i64 {
        self.atom_count += 1;
        let op = [">=", "<=", "==", "!="][op as usize];
        self.definitions.extend(format!("a {} [{} {op} {value}]\n", self.atom_count, self.name(var)).bytes());
        self.atom_count
    }

    /// It always has the constant zero, so that it is never empty.
    pub fn solution(&mut self, values: &[i64]) -> io::Result<()> {
        for (var, &value) in values.iter().enumerate().filter(|&(var, _)| var == 0 || self.model.domains.width(var) > 0)
        {
            self.define(Atom::new(var, Op::Equals, value));
        }
        self.out.write_all(&std::mem::take(&mut self.definitions))
    }

    /// The atom's number, which is negative for a negation.
    pub fn code(&mut self, atom: Atom) -> i64 {
        let (atom, sign) = if matches!(atom.op, Op::AtLeast | Op::Differs) { (atom, 1) } else { (!atom, -1) };
        let number = self.numbers.get(&atom).copied().unwrap_or_else(|| self.define(atom));
        sign * *self.numbers.entry(atom).or_insert(number)
    }

    /// Begins the line of a new step, and returns the step's number.
    pub fn step(&mut self, kind: &str) -> u64 {
        self.last_step += 1;
        let step = self.last_step;
        self.text(kind).number(step);
        step
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.line.extend_from_slice(text.as_bytes());
        self
    }

    pub fn digits(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.text(itoa::Buffer::new().format(number))
    }

    /// After a blank.
    pub fn number(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.line.push(b' ');
        self.digits(number)
    }

    pub fn atom(&mut self, atom: Atom) -> &mut Self {
        let code = self.code(atom);
        self.number(code)
    }

    pub fn end(&mut self) -> io::Result<()> {
        self.line.push(b'\n');
        self.out.write_all(&self.definitions).and_then(|()| self.out.write_all(&self.line))?;
        self.definitions.clear();
        self.line.clear();
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.out.flush()
    }
}
