//! Markup in which any text stays text.

use std::fmt::{self, Display, Write};

pub struct Text<T>(pub T);

impl<T: Display> Display for Text<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|symbol| match symbol {
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '&' => out.write_str("&amp;"),
            '"' => out.write_str("&quot;"),
            _ => out.write_char(symbol),
        })
    }
}

/// A row may end in a bar, which fills this share of its cell.
pub type Row = (Vec<String>, Option<f64>);

pub fn table(headings: &[String], rows: impl IntoIterator<Item = Row>) -> String {
    let cells = |tag: &str, texts: &[String]| {
        String::from_iter(texts.iter().map(|text| format!("<{tag}>{}</{tag}>", Text(text))))
    };
    let mut table = format!("<table><thead><tr>{}</tr></thead>\n", cells("th", headings));
    for (texts, bar) in rows {
        let bar = bar.map(|share| format!("<td><div class=\"bar\" style=\"width: {:.1}%\"></div></td>", 100.0 * share));
        let _ = writeln!(table, "<tr>{}{}</tr>", cells("td", &texts), bar.unwrap_or_default());
    }
    table + "</table>\n"
}
