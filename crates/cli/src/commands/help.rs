//! The top-level help, and tips for commands that people guess.

use std::fmt::Write;

use clap::Command;
use clap::error::{ContextKind, ContextValue};

/// Every command that is not named here is for archives.
const OTHER_GROUPS: [(&str, &[&str]); 2] = [
    ("LZW tools", &["encode", "decode", "explain", "complexity"]),
    ("Other commands", &["generate"]),
];

const TIPS: [(&[&str], &str); 4] = [
    (&["undo", "revert", "decompress"], "to get the originals back, use 'lzwkit restore'"),
    (&["compress", "shrink"], "to make TIFFs smaller, use 'lzwkit recompress'"),
    (&["check", "validate"], "to look for damage, use 'lzwkit verify'"),
    (&["info"], "to see what is inside a file, use 'lzwkit inspect'"),
];

/// Lists the commands under headings, which clap cannot do by itself.
pub(super) fn grouped(command: Command) -> Command {
    let (header, literal) =
        (*command.get_styles().get_header(), *command.get_styles().get_literal());
    let group_of = |name| OTHER_GROUPS.iter().position(|(_, names)| names.contains(&name));
    let width = command.get_subcommands().map(|it| it.get_name().len()).max().unwrap_or(0);
    let groups = OTHER_GROUPS.iter().enumerate().map(|(index, group)| (Some(index), group.0));

    let mut template = "{about}\n\n{usage-heading} {usage}\n\n".to_owned();
    for (group, heading) in [(None, "Archive commands")].into_iter().chain(groups) {
        let _ = writeln!(template, "{header}{heading}:{header:#}");
        for member in command.get_subcommands().filter(|it| group_of(it.get_name()) == group) {
            let (name, about) =
                (member.get_name(), member.get_about().cloned().unwrap_or_default());
            let _ = writeln!(template, "  {literal}{name:width$}{literal:#}  {about}");
        }
        template.push('\n');
    }
    let _ = write!(template, "{header}Options:{header:#}\n{{options}}{{after-help}}");
    command.help_template(template)
}

pub(super) fn with_tip(mut error: clap::Error) -> clap::Error {
    if let Some(ContextValue::String(typed)) = error.get(ContextKind::InvalidSubcommand)
        && let Some((_, tip)) = TIPS.iter().find(|(guesses, _)| guesses.contains(&&**typed))
    {
        error.remove(ContextKind::SuggestedSubcommand);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![(*tip).into()]));
    }
    error
}
