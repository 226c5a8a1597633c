//! The live statistics of a solve that has ended must agree with its outcome.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::solve;
use crate::model::{Arg, Goal, VarId};
use crate::search::{LiveStatistics, Options, Outcome};
use crate::testing::Deadline;
use crate::testing::searches::{options, ruler};

#[test]
fn live_statistics_add_up_over_threads_and_goals() {
    let mut ranked = ruler(6);
    ranked.later_goals.push(Goal::Maximize(Arg::Var(VarId(1))));
    let cases = [
        (ruler(7), ""),
        (ruler(7), "-f -p 3"),
        (ruler(7), "-p 2 --repeatable"),
        (ranked.clone(), ""),
        (ranked, "-p 2"),
    ];
    for (model, flags) in cases {
        let (_deadline, live) = (Deadline::start(), LiveStatistics::default());
        let options = Options { live: Some(live.clone()), ..options(flags) };
        let outcome = solve(&model, &options, &Arc::default(), &mut |_, _| ControlFlow::Continue(())).unwrap();
        let live = Outcome { statistics: live.read().unwrap(), ..outcome };
        for name in ["variables", "nodes", "failures"] {
            assert_eq!(live.count(name), outcome.count(name), "{name} with `{flags}`");
        }
        assert!((0..=outcome.count("objective")).contains(&live.count("objectiveBound")), "{flags}");
    }
}
