//! Rewrites a command line in DLV's style, with single dashes and no subcommand, into ours.

use std::ffi::OsString;

use clap::CommandFactory;

use crate::arguments::Cli;
use crate::exit::Stop;

pub fn normalize(mut words: Vec<OsString>) -> Result<Vec<OsString>, Stop> {
    let Some(first) = words.get(1).map(|word| word.to_string_lossy().into_owned()) else { return Ok(words) };
    match first.as_str() {
        "help" | "-h" | "--help" | "-V" | "--version" => return Ok(words),
        "-help" => return Ok(vec![words.remove(0), "--help".into()]),
        name if Cli::command().find_subcommand(name).is_some() => {}
        _ => words.insert(1, "solve".into()),
    }
    let subcommand = words[1].clone();
    // DLV prints facts unless told not to, so `-facts` only takes back a `-nofacts`.
    while let Some(at) = words.iter().position(|word| word == "-facts").filter(|_| subcommand == "solve") {
        words.remove(at);
        words = words
            .into_iter()
            .enumerate()
            .filter(|(index, word)| *index >= at || word != "-nofacts")
            .map(|it| it.1)
            .collect();
    }
    let last = words.len() - 1;
    for index in 2..words.len() {
        let Some(word) = words[index].to_str() else { continue };
        if word == "--stdin" && subcommand == "solve" {
            words[index] = "-".into();
            continue;
        }
        if word == "--" {
            // For DLV this means standard input. Where files follow, it ends the options as usual.
            let only_flags_follow =
                words[index + 1..].iter().all(|word| word.to_string_lossy().starts_with('-'));
            if first != "solve" && subcommand == "solve" && (index == last || only_flags_follow) {
                words[index] = "-".into();
                continue;
            }
            break;
        }
        // Without a value after it, `-c` is a literal too.
        let is_literal =
            word == "-c" && !words.get(index + 1).is_some_and(|next| next.to_string_lossy().contains('='));
        let Some(flag) = word.strip_prefix('-').filter(|flag| is_literal || is_long_with_one_dash(flag))
        else {
            continue;
        };
        if subcommand == "explain" && words[index - 1] != "--literal" && words[index - 1] != "--what-if" {
            words[index] = format!("--literal={word}").into();
        } else if subcommand == "solve" {
            words[index] = dlv_flag(flag)?.into();
        }
    }
    Ok(words)
}

/// Excludes `--long`, `-`, and our short flags with or without a value.
fn is_long_with_one_dash(flag: &str) -> bool {
    let has_value =
        |rest: &str| rest.is_empty() || rest.starts_with(|c: char| c == '=' || c.is_ascii_digit());
    // To `explain`, `-cold` is a literal.
    let is_constant = flag == "c"
        || (flag.starts_with('c')
            && flag.contains('=')
            && !flag.split('=').next().is_some_and(|it| it.contains('(')));
    let is_ours = flag == "h" || is_constant || flag.strip_prefix(['n', 'N']).is_some_and(has_value);
    !is_ours && flag.starts_with(|c: char| c != '-' && !c.is_ascii_digit())
}

fn dlv_flag(flag: &str) -> Result<String, Stop> {
    match flag.split('=').next() {
        Some("filter" | "pfilter" | "nofacts" | "brave" | "cautious" | "silent" | "stats" | "help") => {
            Ok(format!("--{flag}"))
        }
        Some("stats++") => Ok("--stats".to_owned()),
        Some("FB") => Ok("--brave".to_owned()),
        Some("FC") => Ok("--cautious".to_owned()),
        _ => Err(Stop::Message(format!(
            "the flag `-{flag}` is not supported; `dlpi solve --help` lists those that are"
        ))),
    }
}
