//! The command line's grammar and help.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use dlpi_analysis::{Dialect, OuterConstant, Overrides};
use dlpi_engine::DEFAULT_MEGABYTES;
use dlpi_engine::load::project::Gatherer;
use dlpi_engine::tasks::diff::MOST_ENUMERATED;
use dlpi_host::SharedHost;
use dlpi_solver::{
    Budget, Cancel, DEFAULT_ROWS, MOST_ROWS, Memo, Resources, Rewriting, Solver, WORKER_SUBCOMMAND,
};

#[derive(Parser)]
#[command(
    name = "dlpi",
    version,
    about = "Solver and language server for DLP<, disjunctive logic programs with inheritance"
)]
#[command(after_help = "`dlpi FILE...` is short for `dlpi solve FILE...`, and takes DLV's flags too.\n\n\
    Exit status: 0 done; 1 no answer set, or a check failed; 2 bad usage or input; 3 a limit was reached.")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the answer sets of each leaf object
    Solve(SolveArguments),
    /// Answer requests, each a line of JSON on standard input, with a line each
    Decide(DecideArguments),
    /// Report mistakes without solving
    Check(CheckArguments),
    /// Run the tests, and measure their coverage
    Test(TestArguments),
    /// Prove that each object has an answer set for every input, and find the rules that never matter
    Verify(VerifyArguments),
    /// Tell what an edit changes in each object's answer sets
    Diff(DiffArguments),
    /// Say why a literal holds or does not, what is overridden, or why there is no answer set
    Explain(ExplainArguments),
    /// Print an object's program without inheritance, for clingo
    Translate(TranslateArguments),
    /// Format files in place
    Fmt(FmtArguments),
    /// Draw the hierarchy and what overrides what
    Graph(GraphArguments),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted for clients that always pass it
        #[arg(long)]
        stdio: bool,
    },

    #[command(name = WORKER_SUBCOMMAND, hide = true)]
    Worker {
        #[arg(long)]
        memory_limit: usize,
        #[arg(long)]
        background: bool,
    },
}

#[derive(Args, Clone)]
pub struct Input {
    /// The files of one knowledge base; `-` is standard input
    #[arg(required_unless_present = "bases", value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub flags: InputFlags,
}

#[derive(Args, Clone)]
pub struct InputFlags {
    /// Bound the integers to 0..MAXINT, whatever `#maxint` says
    #[arg(short = 'N', long, value_parser = clap::value_parser!(i32).range(0..))]
    pub maxint: Option<i32>,
    /// Give a constant a value, whatever `#const` says; may be repeated
    #[arg(short = 'c', long = "const", value_name = "NAME=VALUE", value_parser = constant)]
    pub constants: Vec<OuterConstant>,
    #[command(flatten)]
    pub reading: ProjectFlags,
}

impl InputFlags {
    pub fn overrides(&self) -> Overrides {
        Overrides { maxint: self.maxint, constants: self.constants.clone() }
    }
}

#[derive(Args, Clone)]
pub struct ProjectFlags {
    /// Take the files and constants that `dlpi.toml` has under `[bases.NAME]`; may be repeated
    #[arg(long = "base", value_name = "NAME")]
    pub bases: Vec<String>,
    /// The dialect of files without `#dialect`; `asp` is that of clingo [default: as in `dlpi.toml`, or else dlv]
    #[arg(long, value_parser = PossibleValuesParser::new(Dialect::ALL.map(Dialect::name)).map(|it| Dialect::named(&it).unwrap_or_default()))]
    pub dialect: Option<Dialect>,
}

impl ProjectFlags {
    pub fn gatherer<'a>(&self, host: &'a SharedHost) -> Gatherer<'a> {
        Gatherer::new(host, self.dialect)
    }
}

fn constant(text: &str) -> Result<OuterConstant, &'static str> {
    dlpi_analysis::constant(text)
        .ok_or("expected a lower-case name and a term without variables, such as `n=5`")
}

#[derive(Args)]
pub struct Limits {
    /// Stop solving after this long; 0 for never
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = seconds)]
    time_limit: f64,
    /// Stop solving an object that takes more memory than this; 0 for no limit
    #[arg(long, value_name = "MB", default_value_t = DEFAULT_MEGABYTES)]
    pub memory_limit: usize,
    /// Leave everything to clingo, as a check on our own evaluator
    #[arg(long, hide = true)]
    pub clingo_alone: bool,
}

impl Limits {
    pub fn budget(&self, host: &SharedHost) -> Budget {
        Budget::new(host, self.time_limit, Cancel::default())
    }

    /// Makes solvers that share what they work out.
    pub fn solvers(&self, host: &SharedHost) -> impl Fn() -> Solver + Sync {
        let memo = Memo::default();
        move || {
            let solver = Solver::new(resources(host, self.memory_limit), memo.clone());
            if self.clingo_alone { solver.by_clingo_alone() } else { solver }
        }
    }
}

pub fn resources(host: &SharedHost, memory_limit: usize) -> Resources {
    Resources { host: host.clone(), memory_limit, background: false }
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|seconds| *seconds >= 0.0).ok_or("expected a number of seconds, such as 2.5")
}

fn how_many(text: &str) -> Result<usize, &'static str> {
    if text == "all" { Ok(0) } else { text.parse().map_err(|_| "expected a number or `all`") }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum RewritingChoice {
    /// Agrees with the definitions
    Exact,
    /// Figure 1 of the paper, for comparison only: it is wrong for disjunction
    Paper,
}

impl From<RewritingChoice> for Rewriting {
    fn from(choice: RewritingChoice) -> Rewriting {
        match choice {
            RewritingChoice::Exact => Rewriting::Exact,
            RewritingChoice::Paper => Rewriting::Paper,
        }
    }
}

#[derive(Args)]
pub struct SolveArguments {
    #[command(flatten)]
    pub input: Input,
    /// Solve this object in place of the leaves; may be repeated
    #[arg(long, value_name = "NAME")]
    pub object: Vec<String>,
    /// Solve every object
    #[arg(long, conflicts_with = "object")]
    pub all_objects: bool,
    /// Add the facts of a JSON file, as a request of `dlpi decide` would; `-` is standard input
    #[arg(long, value_name = "FILE")]
    pub facts: Option<PathBuf>,
    /// Print at most K answer sets of each object
    #[arg(short = 'n', value_name = "K", default_value = "all", value_parser = how_many)]
    pub most: usize,
    /// Show only these predicates, with either sign, in place of what `#show` says
    #[arg(long, value_name = "P,Q", value_delimiter = ',')]
    pub filter: Vec<String>,
    /// Show only these predicates, without their strong negations
    #[arg(long, value_name = "P,Q", value_delimiter = ',')]
    pub pfilter: Vec<String>,
    /// Hide the predicates that only facts define
    #[arg(long)]
    pub nofacts: bool,
    /// Answer the queries, or list the literals, that hold in some answer set
    #[arg(long, conflicts_with = "cautious")]
    pub brave: bool,
    /// Answer the queries, or list the literals, that hold in every answer set
    #[arg(long)]
    pub cautious: bool,
    /// Print the time that each object took, as a remark
    #[arg(long)]
    pub stats: bool,
    /// Print the time and the rows of each rule, the worst first, as a remark
    #[arg(long)]
    pub profile: bool,
    /// Print no remarks and no progress bar, only results and errors
    #[arg(long)]
    pub silent: bool,
    #[command(flatten)]
    pub limits: Limits,
    /// How inheritance is translated away
    #[arg(long, default_value = "exact")]
    pub rewriting: RewritingChoice,
    /// How results are printed; `csv` takes one predicate or one query
    #[arg(long, default_value = "text")]
    pub format: SolveFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SolveFormat {
    Text,
    Json,
    Csv,
}

#[derive(Args)]
pub struct DecideArguments {
    #[command(flatten)]
    pub input: Input,
    /// The object for requests that name none; needed if there are several leaves
    #[arg(long, value_name = "NAME")]
    pub object: Option<String>,
    /// Give up on a request after this long; 0 for never
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = seconds)]
    pub time_limit: f64,
    /// Give up on a request that takes more memory than this; 0 for no limit
    #[arg(long, value_name = "MB", default_value_t = DEFAULT_MEGABYTES)]
    pub memory_limit: usize,
}

#[derive(Args)]
pub struct CheckArguments {
    /// The files of one knowledge base, or a folder for each knowledge base under it; `-` is standard input
    #[arg(required_unless_present = "bases", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub flags: InputFlags,
    /// Fail on warnings too
    #[arg(long)]
    pub deny_warnings: bool,
    /// Take each file as a knowledge base of its own
    #[arg(long)]
    pub each: bool,
    /// How diagnostics are printed
    #[arg(long, default_value = "text")]
    pub format: CheckFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum CheckFormat {
    Text,
    Json,
    Sarif,
    Github,
}

#[derive(Args)]
pub struct LimitsOfEach {
    /// Give up on a test or an object after this long; 0 for never
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = seconds)]
    pub time_limit: f64,
    /// Give up on one that takes more memory than this; 0 for no limit
    #[arg(long, value_name = "MB", default_value_t = DEFAULT_MEGABYTES)]
    pub memory_limit: usize,
}

#[derive(Args)]
pub struct RowBound {
    /// Where all inputs are tried, each input predicate has at most N rows
    #[arg(long, value_name = "N", default_value_t = DEFAULT_ROWS, value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(0..=MOST_ROWS))]
    pub rows: usize,
}

#[derive(Args)]
pub struct VerifyArguments {
    /// The files of one knowledge base, or a folder for each knowledge base under it
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub flags: InputFlags,
    /// Verify only this object; may be repeated
    #[arg(long, value_name = "NAME")]
    pub object: Vec<String>,
    #[command(flatten)]
    pub bound: RowBound,
    /// Fail on dead rules and idle exceptions too
    #[arg(long)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub limits: LimitsOfEach,
    /// How the findings are printed
    #[arg(long, default_value = "text")]
    pub format: Format,
}

#[derive(Args)]
pub struct TestArguments {
    /// The files of one knowledge base, or a folder for each knowledge base under it
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub flags: InputFlags,
    /// Run only the tests whose name matches
    #[arg(long, value_name = "REGEX")]
    pub run: Option<regex::Regex>,
    /// Tell which rules never applied, which exceptions never won, and which rules were never overridden
    #[arg(long)]
    pub coverage: bool,
    /// Write the coverage to a file, as lcov
    #[arg(long, value_name = "FILE")]
    pub lcov: Option<PathBuf>,
    #[command(flatten)]
    pub bound: RowBound,
    #[command(flatten)]
    pub limits: LimitsOfEach,
    /// How results are printed
    #[arg(long, default_value = "text")]
    pub format: TestFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TestFormat {
    Text,
    Json,
    Junit,
}

#[derive(Args)]
#[command(override_usage = "dlpi diff [OPTIONS] <OLD> <NEW>\n       dlpi diff [OPTIONS] --git <REV> <FILE>")]
pub struct DiffArguments {
    /// The old knowledge base and the new, or with `--git` only the new; each `--base` follows these
    #[arg(required_unless_present = "bases", num_args = 1..=2, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Take the old files, with their includes and tables, from this revision
    #[arg(long, value_name = "REV")]
    pub git: Option<String>,
    #[command(flatten)]
    pub flags: InputFlags,
    /// Compare only this object; may be repeated
    #[arg(long, value_name = "NAME")]
    pub object: Vec<String>,
    /// Compare only these predicates, with either sign, in place of what `#show` says
    #[arg(long, value_name = "P,Q", value_delimiter = ',')]
    pub filter: Vec<String>,
    /// Compare for every input that the declarations allow, in place of the stored rows
    #[arg(long)]
    pub all_inputs: bool,
    #[command(flatten)]
    pub bound: RowBound,
    /// Where nothing else decides, compare at most K answer sets of an object
    #[arg(short = 'n', value_name = "K", default_value_t = MOST_ENUMERATED, value_parser = how_many)]
    pub most: usize,
    #[command(flatten)]
    pub limits: LimitsOfEach,
    /// How the changes are printed
    #[arg(long, default_value = "text")]
    pub format: DiffFormat,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DiffFormat {
    Text,
    Json,
    Markdown,
}

#[derive(Args)]
#[command(
    override_usage = "dlpi explain [OPTIONS] <FILE>... [LITERAL]\n       dlpi explain [OPTIONS] <FILE>... --what-if <LITERAL>"
)]
pub struct ExplainArguments {
    #[command(flatten)]
    pub input: Input,
    /// The literal to explain; it may also follow the files. With variables, its first instances
    #[arg(long, allow_hyphen_values = true)]
    pub literal: Option<String>,
    /// Tell the fewest changes to the inputs that would make the literal hold, or with `not` before it fail
    #[arg(long, value_name = "LITERAL", allow_hyphen_values = true, conflicts_with = "literal")]
    pub what_if: Option<String>,
    #[command(flatten)]
    pub bound: RowBound,
    /// Explain this object in place of the leaves; may be repeated
    #[arg(long, value_name = "NAME")]
    pub object: Vec<String>,
    /// Add the facts of a JSON file, as a request of `dlpi decide` would; `-` is standard input
    #[arg(long, value_name = "FILE")]
    pub facts: Option<PathBuf>,
    /// Without a literal, look for overriding in at most K answer sets
    #[arg(short = 'n', value_name = "K", default_value = "1000", value_parser = how_many)]
    pub most: usize,
    #[command(flatten)]
    pub limits: Limits,
    /// Use the sentences of `% says:` comments, for a reader who knows no logic
    #[arg(long)]
    pub plain: bool,
    /// How explanations are printed

    #[arg(long, default_value = "text")]
    pub format: Format,
}

#[derive(Args)]
pub struct TranslateArguments {
    #[command(flatten)]
    pub input: Input,
    /// The object; needed if there are several leaves
    #[arg(long, value_name = "NAME")]
    pub object: Option<String>,
    /// How inheritance is translated away
    #[arg(long, default_value = "exact")]
    pub rewriting: RewritingChoice,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct FmtArguments {
    /// Files, or folders to search for them; `-` formats standard input to standard output
    #[arg(required_unless_present = "bases", value_name = "PATH")]
    pub files: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and fail if there are any
    #[arg(long)]
    pub check: bool,
    /// Wrap rules that are longer than this
    #[arg(long, value_name = "COLUMNS", default_value_t = dlpi_syntax::FormatOptions::default().width)]
    pub width: usize,
    #[command(flatten)]
    pub reading: ProjectFlags,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum GraphFormat {
    Mermaid,
    Dot,
}

#[derive(Args)]
pub struct GraphArguments {
    #[command(flatten)]
    pub input: Input,
    /// The language of the drawing
    #[arg(long, default_value = "mermaid")]
    pub format: GraphFormat,
    /// Skip the solving that marks the objects without an answer set
    #[arg(long)]
    pub no_solve: bool,
}
