use super::Parameters;
use crate::search::Options;
use crate::testing::searches::{assert_answer, options, solve_with};
use crate::testing::{ShowOnPanic, programme, random_model, solutions};

#[test]
fn a_bad_setting_is_refused_with_its_cause() {
    for (setting, cause) in [
        ("use_cores", "expected NAME=VALUE"),
        ("cores=false", "no such parameter"),
        ("use_cores=1", "expected true or false"),
        ("turn_divisor=0", "from 1 to 100000"),
        ("activity_decay=1.5", "to 0.9999"),
        ("use_cores=off,lns_patience=nan", "expected a number"),
    ] {
        let error = crate::Options::from_flags(["--param", setting]).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_strategy_that_is_switched_off_does_not_play() {
    let played = |parameters| {
        (0..20).any(|seed| {
            let (_, outcome) = solve_with(&programme(seed), &Options { parameters, ..options("-f --lp off") });
            outcome.statistics.figures().iter().any(|figure| figure.0 == "coresTimeShare")
        })
    };
    assert!(played(Parameters::restless()) && !played(Parameters { use_cores: false, ..Parameters::restless() }));
}

/// Each switch is turned off, and each number goes to both ends of its range. At last all switches are off together.
#[test]
fn no_setting_changes_an_answer() {
    let (mut all_off, mut settings) = (Parameters::restless(), Vec::new());
    for (name, default) in Parameters::list() {
        let most = default.parse::<f64>().map_or(String::new(), |default| (1000.0 * default).to_string());
        for value in ["false", "0.000001", "1", "0.9999", &most] {
            let mut parameters = Parameters::restless();
            settings.extend(parameters.set(name, value).ok().map(|()| (format!("{name}={value}"), parameters)));
        }
        _ = all_off.set(name, "false");
    }
    settings.push(("all off".into(), all_off));
    let models = (0..8).map(|seed| (programme(seed), seed)).chain((0..4).map(|seed| (random_model(seed), seed)));
    for (model, seed) in models {
        let (_context, all) = (ShowOnPanic(&model, seed), solutions(&model));
        for (at, (setting, parameters)) in settings.iter().enumerate().skip(seed as usize % 2).step_by(2) {
            let flags = ["-a -f", "-a -f", "-a", "-a -f -p 2"][(at / 2 + seed as usize / 2) % 4];
            let (found, outcome) = solve_with(&model, &Options { parameters: *parameters, ..options(flags) });
            assert_answer(&model, &all, &found, outcome.status, &format!("{flags} --param {setting}"));
        }
    }
}
