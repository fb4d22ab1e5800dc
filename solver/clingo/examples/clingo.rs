//! clingo's own executable, from the library that dlpi embeds. It is the peer in the benchmarks.

fn main() -> Result<(), dlpi_clingo::ClingoError> {
    std::process::exit(dlpi_clingo::process::run_command_line(std::env::args().skip(1))?)
}
