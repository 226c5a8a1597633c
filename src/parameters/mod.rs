//! The parameters that steer the search, and `--param`, which sets them. Their names may change in any release.

mod flag;
mod table;
#[cfg(test)]
mod tests;

pub use table::Parameters;

/// Declares `Parameters` from one list of documented `name: type = default;` lines.
macro_rules! parameters {
    ($($(#[$meaning:meta])+ $name:ident: $type:ty = $default:expr;)+) => {
        #[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
        pub struct Parameters {
            $($(#[$meaning])+ pub $name: $type),+
        }

        impl Default for Parameters {
            fn default() -> Self {
                Self { $($name: $default),+ }
            }
        }

        impl Parameters {
            /// Each name, with its default.
            #[cfg(test)]
            pub fn list() -> Vec<(&'static str, String)> {
                vec![$((stringify!($name), <$type>::to_string(&$default))),+]
            }

            pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
                match name {
                    $(stringify!($name) => self.$name = super::flag::Value::parse(value, $default)?,)+
                    _ => return Err("there is no such parameter in src/parameters/table.rs".into()),
                }
                Ok(())
            }
        }
    };
}
use parameters;

/// Tests shrink the parameters, so that small models reach every code path.
#[cfg(test)]
impl Parameters {
    /// Switches strategies and modes, and looks at the team, at almost every failure.
    pub fn restless() -> Self {
        Self {
            shortest_turn: 300,
            local_search_after: 0,
            assignment_after: 0,
            linear_assignment_after: 0,
            packing_after: 0,
            reformulation_after: 0,
            reformulation_price: 0,
            symmetry_bits: 0,
            large_programme: 4,
            graph_price: 0,
            conflicts_per_row: 1,
            row_half_life: 3,
            substitution_price: 0,
            cut_exchange_period: 0,
            engine_price: 0,
            relaxation_delay: 0,
            dive_patience: 0,
            shortest_slice: 200,
            fewest_conflicts: 1,
            look_period: 0,
            import_patience: 500,
            scan_period: 10,
            idle_milliseconds: 1,
            exchange_period: 100,
            recruiting_milliseconds: 0,
            shortest_absence: 300,
            head_start: 3000,
            growing_work: 20_000,
            flood: 0,
            first_round_failures: 1,
            longest_walk: 2,
            most_ordered_tasks: 4,
            most_ordered_boxes: 2,
            ..Self::default()
        }
    }

    /// As `restless`, and treats every model as huge: almost every branch is over budget.
    pub fn cramped(seed: u64) -> Self {
        Self {
            most_counted_literals: 0,
            widest_enumerated: 0,
            cycle_patience: 1 + seed as usize % 11,
            sweep_patience: seed as usize % 7,
            trail_budget: 1 + seed as usize % 5,
            reach: seed as u32 % 3,
            fewest_for_fallback: 0,
            ..Self::restless()
        }
    }
}
