//! The move that keeps a `regular`: a new path through a window of the word, between the same two states.

use fastrand::Rng;

use super::{Step, Target, any_value};
use crate::local::automaton::Automaton;
use crate::local::network::Network;

pub struct Path<'m> {
    automaton: Automaton<'m>,
    /// By layer of the window and by state: the fewest changes that lead from there to its end, with some noise.
    distances: Vec<f32>,
}

impl<'m> Path<'m> {
    pub fn new(automaton: Automaton<'m>) -> Self {
        Self { automaton, distances: Vec::new() }
    }

    /// A word that is rejected is replaced as a whole.
    pub fn propose(
        &mut self,
        network: &mut Network,
        step: &mut Step,
        place: usize,
        target: Target,
        random: &mut Rng,
    ) -> Option<()> {
        let Self { automaton, distances } = self;
        let (length, width, wanted) = (automaton.word.len(), automaton.states + 1, any_value(network, target, random));
        let old =
            |at: usize| automaton.word[at].var().map_or_else(|| automaton.word[at].number(), |id| network.value(id.0));
        let run =
            |state, places: std::ops::Range<usize>| places.fold(state, |state, at| automaton.step(state, old(at)));
        let reach = if automaton.accepts(run(automaton.start, 0..length)) { 1 << random.u32(..4) } else { length };
        let (from, to) = (place.saturating_sub(reach), length.min(place + reach + 1));
        let entry = run(automaton.start, 0..from);
        let exit = run(entry, from..to);
        distances.clear();
        distances.resize((to - from) * width, f32::INFINITY);
        let is_exit = |state: usize| if to == length { automaton.accepts(state) } else { state == exit };
        distances.extend((0..width).map(|state| if is_exit(state) { 0.0 } else { f32::INFINITY }));
        let noise = random.u64(..);
        // The symbols that a place may take, each with its price.
        let options = |at: usize| {
            let slot = automaton.word[at].var().map(|id| network.slot(id.0)).filter(|slot| slot.is_free());
            let symbols = (0..automaton.symbols).map(|column| (automaton.first_symbol + column as i64) as f64);
            let is_open = move |&symbol: &f64| {
                if at == place { symbol == wanted } else { slot.map_or(symbol == old(at), |slot| slot.allows(symbol)) }
            };
            let price = move |symbol: f64| 1.0 + Rng::with_seed(noise ^ (at as u64) << 32 ^ symbol as u64).f32();
            symbols.filter(is_open).map(move |symbol| (symbol, if symbol == old(at) { 0.0 } else { price(symbol) }))
        };
        for at in (from..to).rev() {
            let (layer, later) = distances[(at - from) * width..].split_at_mut(width);
            for (symbol, price) in options(at) {
                (1..width)
                    .for_each(|state| layer[state] = layer[state].min(price + later[automaton.step(state, symbol)]));
            }
        }
        let mut state = entry;
        for at in (from..to).take_while(|_| distances[entry].is_finite()) {
            let rest = |&(symbol, price): &(f64, f32)| {
                price + distances[(at + 1 - from) * width + automaton.step(state, symbol)]
            };
            let symbol = options(at).min_by(|a, b| rest(a).total_cmp(&rest(b)))?.0;
            step.extend(automaton.word[at].var().filter(|_| symbol != old(at)).map(|id| (id.0, symbol)));
            state = automaton.step(state, symbol);
        }
        network.work += (10 * length + 4 * (to - from) * width * automaton.symbols) as u64;
        distances[entry].is_finite().then_some(())
    }
}
