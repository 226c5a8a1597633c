//! The edits that leave some constraints of a model and take the others out, as the modeller would.

use super::findings::Blamed;
use crate::minizinc::sites::Site;
use crate::minizinc::source::{Edit, Source};

/// Leaves no constraint but these. A loop, a `let` or a branch that holds none of them goes too.
pub fn only(source: &Source, kept: &[Blamed]) -> Vec<Edit> {
    let mut edits = source.keep_items(|item| kept.iter().any(|each| each.site.item == item));
    for site in &source.sites {
        let kept = Vec::from_iter(kept.iter().map(|each| each.site).filter(|each| each.item == site.item));
        let is_apart = |span: &&_| !kept.iter().any(|each| each.overlaps(span));
        let widest = site.around.iter().chain([&site.span]).find(is_apart);
        edits.extend(widest.map(|span| source.replace(site.file, span, "true")));
    }
    for each in kept.iter().filter(|each| !each.is_whole()) {
        edits.extend(choose(source, each, text(source, each.site), "true"));
    }
    edits
}

/// Leaves all constraints but these.
pub fn without(source: &Source, dropped: &[Blamed]) -> Vec<Edit> {
    let drop = |each: &Blamed| match each.is_whole() {
        true => vec![source.replace(each.site.file, &each.site.span, "true")],
        false => choose(source, each, "true", text(source, each.site)),
    };
    dropped.iter().flat_map(drop).collect()
}

/// Leaves no objective, no search annotation and no output.
pub fn without_goal(source: &Source) -> impl Iterator<Item = Edit> {
    let solve = source.solve_item.iter().map(|(file, span)| source.replace(*file, span, "solve satisfy"));
    solve.chain(source.output_items.iter().map(|(file, span)| source.replace(*file, span, "output []")))
}

/// The compiler decides the condition, so the site stays in the context that it has in the model.
fn choose(source: &Source, blamed: &Blamed, for_these: &str, for_others: &str) -> Vec<Edit> {
    let (keys, key) = (blamed.keys.join("\", \""), blamed.site.key());
    let is_chosen = format!("exists(pawl_chosen in [\"{keys}\"])(pawl_chosen = {key})");
    source.rewrite(blamed.site, format!("if {is_chosen} then {for_these} else {for_others} endif"))
}

fn text<'s>(source: &'s Source, site: &Site) -> &'s str {
    source.tokens(site.file).slice(&site.span)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MODEL: &str =
        r"constraint a; constraint forall(i in S)(b /\ let { 1..3: k = i } in c /\ d) /\ forall(j in T)(e)";

    fn edited(select: fn(&Source, &[Blamed]) -> Vec<Edit>) -> String {
        let source = Source::of_text(MODEL);
        let b = Blamed { site: &source.sites[1], labels: vec!["i = 2".into()], keys: vec!["2;".into()], instances: 3 };
        let text = source.edited(0, &select(&source, &[b]));
        let chosen = r#"exists(pawl_chosen in ["2;"])(pawl_chosen = "\(i);")"#;
        Vec::from_iter(text.replace(chosen, "chosen").split_whitespace()).join(" ")
    }

    #[test]
    fn nothing_is_left_around_the_pieces_that_are_not_kept() {
        assert_eq!(
            edited(only),
            r"constraint true ; constraint forall(i in S)( if chosen then b else true endif /\ true ) /\ true"
        );
    }

    #[test]
    fn dropping_an_instance_leaves_all_else() {
        assert_eq!(edited(without), MODEL.replace("(b ", "( if chosen then true else b endif "));
    }
}
