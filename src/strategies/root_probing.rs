//! Failed-literal probing at the root: a half of a domain that fails goes, and what both halves imply holds.
//! Now and then a turn first substitutes equivalent literals.

use super::strategy::{Entry, Next, Strategy, Turn, Worker, has_earned};
use crate::engine::{Atom, Relation, SignedVar};
use crate::parameters::Parameters;
use crate::search::StrategyKind;
use crate::search::{Halt, Prober, Search};

#[derive(Default)]
struct RootProbing {
    /// The engine variable to probe next.
    next: usize,
    /// The work before which a finished pass is not begun again.
    rests_until: u64,
    /// The work at which equivalent literals were last looked for.
    substituted_at: u64,
}

pub fn entry<'a>(_: &mut Search<'a>, _: Worker) -> Entry<'a> {
    Some(Box::<RootProbing>::default())
}

impl RootProbing {
    /// A log has no step for congruence.
    fn is_substitution_due(&self, search: &Search) -> bool {
        let parameters = search.parameters();
        let is_due = search.work() > 2 * self.substituted_at && has_earned(search, parameters.substitution_price);
        is_due && parameters.use_equivalences && !search.domains().is_logged()
    }
}

impl Strategy<'_> for RootProbing {
    fn kind(&self) -> StrategyKind {
        StrategyKind::RootProbing
    }

    fn share(&self, parameters: &Parameters) -> f64 {
        parameters.root_probing_share
    }

    fn is_ready(&self, search: &Search) -> bool {
        self.rests_until <= search.work() || self.is_substitution_due(search)
    }

    /// Probes variables in turn until the deadline or the end of a pass.
    fn play(&mut self, search: &mut Search, Turn { deadline, .. }: Turn) -> Result<Next, Halt> {
        search.settle_at_root()?;
        if self.is_substitution_due(search) {
            search.substitute_equivalent_literals()?;
            self.substituted_at = search.work();
        }
        search.probing(|prober| {
            while (self.rests_until..deadline).contains(&prober.work()) {
                prober.check_limits()?;
                if self.next == prober.state.variable_count() {
                    (self.next, self.rests_until) = (0, prober.parameters().root_probing_rest * prober.work());
                    break;
                }
                let view = SignedVar::of(self.next).view();
                let (min, max) = prober.domains().bounds(view);
                self.next += 1;
                if min < max {
                    probe_both_ways(prober, view.at_most(min.midpoint(max).min(max - 1)))?;
                }
            }
            Ok(Next::Pass)
        })
    }
}

/// Makes a fact of what holds whether or not the atom does.
fn probe_both_ways(prober: &mut Prober, atom: Atom) -> Result<(), Halt> {
    let Some(implied) = prober.probe(atom, |_| {})? else { return Ok(()) };
    let mut common = Vec::new();
    prober.probe(!atom, |domains| {
        common.extend(implied.iter().map(|implied| implied.get()).filter_map(|implied| match implied.relation {
            Relation::AtLeast => Some(Atom { value: implied.value.min(domains.var_min(implied.var)), ..implied }),
            Relation::Equals | Relation::Differs => domains.entails(implied).then_some(implied),
        }));
    })?;
    common.retain(|&fact| !prober.domains().entails(fact));
    // A log has no step for these.
    if common.is_empty() || prober.domains().is_logged() {
        return Ok(());
    }
    prober.add_facts(common)?;
    prober.settle_at_root()
}
