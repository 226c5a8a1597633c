//! An amount of memory, as people write it.

use serde::{Deserialize, Serialize};

/// In MiB, rounded up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Megabytes(pub u64);

impl std::str::FromStr for Megabytes {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const USAGE: &str = "expected a number of MiB, or a size such as 512M or 2G";
        let text = text.trim().to_ascii_lowercase();
        let unit = text.trim_start_matches(|next: char| next.is_ascii_digit() || next == '.');
        let number: f64 = text[..text.len() - unit.len()].parse().map_err(|_| USAGE)?;
        let power = match unit.trim_start() {
            "k" | "kb" | "ki" | "kib" => -1,
            "" | "m" | "mb" | "mi" | "mib" => 0,
            "g" | "gb" | "gi" | "gib" => 1,
            "t" | "tb" | "ti" | "tib" => 2,
            _ => return Err(USAGE),
        };
        Ok(Self((number * 1024f64.powi(power)).ceil() as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_units() {
        for (text, size) in [("0", 0), ("300", 300), ("512M", 512), ("2G", 2048), ("1.5 GiB", 1536), ("1kb", 1)] {
            assert_eq!(text.parse(), Ok(Megabytes(size)), "{text}");
        }
        for text in ["", "G", "-1", "2X", "1.2.3M", "inf"] {
            assert!(text.parse::<Megabytes>().is_err(), "{text}");
        }
    }
}
