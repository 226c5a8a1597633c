//! `--param name=value`.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use super::Parameters;

const ID: &str = "param";
/// A number may be this many times its default, which keeps the arithmetic on it from overflowing.
const MOST_TIMES: f64 = 1000.0;
const LEAST_FLOAT: f64 = 1e-6;

pub trait Value: Sized {
    fn parse(text: &str, default: Self) -> Result<Self, String>;
}

impl Value for bool {
    fn parse(text: &str, _: Self) -> Result<Self, String> {
        match text {
            "true" | "on" => Ok(true),
            "false" | "off" => Ok(false),
            _ => Err("expected true or false".into()),
        }
    }
}

/// A default below one is a share, a chance or a decay.
impl Value for f64 {
    fn parse(text: &str, default: Self) -> Result<Self, String> {
        let most = if default < 1.0 { 0.9999 } else { MOST_TIMES * default };
        let value = text.parse().ok().filter(|value| (LEAST_FLOAT..=most).contains(value));
        value.ok_or_else(|| format!("expected a number from {LEAST_FLOAT} to {most}"))
    }
}

impl Value for f32 {
    fn parse(text: &str, default: Self) -> Result<Self, String> {
        f64::parse(text, default.into()).map(|value| value as f32)
    }
}

macro_rules! whole {
    ($($type:ty),+) => {$(
        impl Value for $type {
            fn parse(text: &str, default: Self) -> Result<Self, String> {
                let most = default.max(1).saturating_mul(MOST_TIMES as Self);
                let value = text.parse().ok().filter(|value| (default.min(1)..=most).contains(value));
                value.ok_or_else(|| format!("expected a whole number from {} to {most}", default.min(1)))
            }
        }
    )+};
}
whole!(u32, u64, i64, usize);

impl Parameters {
    fn apply(&mut self, setting: &str) -> Result<(), String> {
        let (name, value) = setting.split_once('=').ok_or("expected NAME=VALUE")?;
        self.set(name.trim(), value.trim())
    }
}

impl Args for Parameters {
    fn augment_args(command: Command) -> Command {
        let checked = |setting: &str| Self::default().apply(setting).map(|()| setting.to_owned());
        let help = "Unstable: set parameters of the search, as in use_cores=false,lns_patience=100";
        let arg = Arg::new(ID).long(ID).value_name("NAME=VALUE").help(help);
        command.arg(arg.action(ArgAction::Append).value_delimiter(',').value_parser(checked))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Parameters {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut parameters = Self::default();
        parameters.update_from_arg_matches(matches).map(|()| parameters)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let applied = matches.get_many::<String>(ID).into_iter().flatten().try_for_each(|setting| self.apply(setting));
        applied.map_err(|cause| clap::Error::raw(clap::error::ErrorKind::ValueValidation, cause))
    }
}
