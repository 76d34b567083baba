//! The settings in a summary, read back as the flags that they came from.

use serde_json::Value;

use crate::Summary;

impl Summary {
    /// The value of a setting, unless it is off, zero or empty.
    pub(crate) fn setting(&self, name: &str) -> Option<&Value> {
        self.settings.as_ref()?.get(name).filter(|value| match value {
            Value::Null | Value::Bool(false) => false,
            Value::Number(number) => number.as_f64() != Some(0.0),
            Value::Array(items) => !items.is_empty(),
            _ => true,
        })
    }

    /// The command with its settings, and without its paths.
    pub(crate) fn command_line(&self) -> Option<String> {
        let names = self.settings.iter().filter_map(Value::as_object).flat_map(|it| it.keys());
        let flags = names.filter(|name| *name != "dry_run").filter_map(|name| {
            let flag = format!(" --{}", name.replace('_', "-"));
            Some(match self.setting(name)? {
                Value::Bool(_) => flag,
                value => format!("{flag} {}", argument(value)),
            })
        });
        let dry_run = if self.dry_run { " --dry-run" } else { "" };
        Some(format!("lzwkit {}{}{dry_run}", self.command.as_ref()?, flags.collect::<String>()))
    }
}

fn argument(value: &Value) -> String {
    match value {
        Value::String(text) if text.contains(' ') => format!("\"{text}\""),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(argument).collect::<Vec<_>>().join(","),
        _ => value.to_string(),
    }
}
