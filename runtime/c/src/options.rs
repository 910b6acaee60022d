//! Reads the options of an archive, which are named as the command's flags are.

use std::time::Duration;

use tercet_runtime::{Options, Value};

use crate::TercetStatus;
use crate::boundary::Failure;

const NAMES: &str = "the options are tokenize, lowercase, start=NAME, max-tokens=N, max-edges=N, \
                     max-structure=N, max-time=SECONDS and max-memory=MEGABYTES";

pub fn read(items: &[&str]) -> Result<Options, Failure> {
    let mut options = Options::default();
    for item in items {
        set(&mut options, item).map_err(|cause| {
            TercetStatus::TercetBadArgument.because(format_args!("cannot use `{item}`: {cause}"))
        })?;
    }
    Ok(options)
}

fn set(options: &mut Options, item: &str) -> Result<(), &'static str> {
    let number = |text: &str| text.parse().map_err(|_| "expected a whole number");
    match item.split_once('=') {
        None if item == "tokenize" => options.tokenize = true,
        None if item == "lowercase" => options.lowercase = true,
        // Only the compiler reads the notation of features.
        Some(("start", name)) if name.contains('[') => return Err("expected a name alone"),
        Some(("start", name)) => options.start = Some(Value::text(name)),
        Some(("max-tokens", text)) => options.limits.tokens = number(text)?,
        Some(("max-edges", text)) => options.limits.edges = number(text)?,
        Some(("max-structure", text)) => options.limits.structure = number(text)?,
        Some(("max-memory", text)) => options.limits.memory = number(text)?,
        Some(("max-time", text)) => {
            let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
            let seconds = seconds.ok_or("expected seconds above zero, such as 0.5")?;
            options.limits.time = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        }
        _ => return Err(NAMES),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_limit_has_its_own_name() {
        let items = "max-tokens=1 max-edges=2 max-structure=3 max-memory=4 max-time=0.5";
        let limits = read(&Vec::from_iter(items.split(' '))).unwrap().limits;
        assert_eq!([limits.tokens, limits.edges, limits.structure, limits.memory], [1, 2, 3, 4]);
        assert_eq!(limits.time, Duration::from_millis(500));
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        for item in ["lowercase=no", "max-time=nan", "max-edges=-1", "max-edges", "start=N[A=b]"] {
            assert!(read(&[item]).is_err(), "{item}");
        }
    }
}
