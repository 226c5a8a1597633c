//! The way from a declared name to its variables, through arrays, tuples and records.

#[derive(Clone, Default)]
pub struct Access {
    /// Such as `task[i].start`.
    pub variable: String,
    /// The inside of a string literal that shows it with the values of its indices.
    pub shown: String,
    /// Without indices: `task.start`.
    pub subject: String,
    /// The name of each index, with its generator.
    pub indices: Vec<String>,
    pub generators: Vec<String>,
}

impl Access {
    pub fn of(name: &str) -> Self {
        Self { variable: name.into(), shown: name.into(), subject: name.into(), ..Self::default() }
    }

    pub fn field(&self, name: &str) -> Self {
        let [variable, shown, subject] = [&self.variable, &self.shown, &self.subject].map(|to| format!("{to}.{name}"));
        Self { variable, shown, subject, ..self.clone() }
    }

    /// An axis has a name if the type gives it one, as in `array [i in S] of var 0..most[i]`.
    pub fn element(&self, axes: &[Option<&str>]) -> Self {
        let (mut access, array) = (self.clone(), &self.variable);
        for (name, axis) in axes.iter().zip(1..) {
            let index = name.map_or_else(|| format!("pawl_index_{}", access.generators.len()), String::from);
            access.generators.push(match axes.len() {
                1 => format!("{index} in index_set({array})"),
                count => format!("{index} in index_set_{axis}of{count}({array})"),
            });
            access.indices.push(index);
        }
        let indices = &access.indices[self.indices.len()..];
        access.variable += &format!("[{}]", indices.join(", "));
        // MiniZinc 2.6 has `showDzn`, which puts quotes on a name that needs them, only for enums.
        let show = |at| format!("(if show({at}) = show({at} + 0) then show({at}) else showDzn({at}) endif)");
        let shown = Vec::from_iter(indices.iter().map(show)).join(r#" ++ "," ++ "#);
        access.shown += &format!(r#"[" ++ {shown} ++ "]"#);
        access
    }

    /// An item that requires this of each of the variables.
    pub fn constraint(&self, body: &str) -> String {
        match self.generators.is_empty() {
            true => format!("constraint {body};\n"),
            false => format!("constraint forall({})({body});\n", self.generators.join(", ")),
        }
    }
}
