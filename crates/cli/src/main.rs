//! The `causalmarch` program: it parses arguments, calls the library and presents the result.

mod check;
mod choice;
mod destinations;
mod error;
mod explain;
mod graph;
mod info;
#[cfg(feature = "lanes")]
mod lanes;
mod medium;
mod outputs;
mod point;
mod problem;
mod progress;
mod queries;
mod reading;
mod routes;
mod solve;
mod solver;
mod sources;
mod stencil;
mod summary;
mod table;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use crate::error::Error;

/// Arrival times in isotropic and anisotropic media.
#[derive(Parser)]
#[command(name = "causalmarch", version, max_term_width = 100)]
#[command(
    after_help = "Exit status: 0 when done, 1 when a check fails, 2 for bad input or a refusal."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Finds the travel time from sources to every node of a grid, or from every node to targets
    Solve(Box<solve::SolveArgs>),
    /// Finds the travel time between each of many sources and each of many receivers
    Table(Box<table::TableArgs>),
    /// Tells whether a stencil is causal for a profile or a medium, why not, and what to use instead
    Check(Box<check::CheckArgs>),
    /// Shows what a file holds: its shape, frame, range of values and walls
    Info(info::InfoArgs),
    /// Solves or checks a stochastic shortest path problem on a graph
    #[command(subcommand)]
    Graph(graph::GraphCommand),
    /// Plans when to change lanes on a road network, and how urgently
    #[cfg(feature = "lanes")]
    Lanes(lanes::LanesArgs),
    /// Prints the script with which a shell completes this program's commands and flags
    Completions {
        /// The shell that will read it
        shell: Shell,
    },
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Solve(arguments) => solve::run(&arguments).map(|text| (text, true)),
        Command::Table(arguments) => table::run(&arguments).map(|text| (text, true)),
        Command::Check(arguments) => check::run(&arguments),
        Command::Info(arguments) => info::run(&arguments).map(|text| (text, true)),
        Command::Graph(command) => graph::run(&command),
        #[cfg(feature = "lanes")]
        Command::Lanes(arguments) => lanes::run(&arguments).map(|text| (text, true)),
        Command::Completions { shell } => Ok((completions(shell), true)),
    };
    match outcome.and_then(|(text, is_yes)| print(&text).map(|()| is_yes)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "causalmarch", &mut script);
    String::from_utf8_lossy(&script).trim_end().to_owned()
}

fn print(text: &str) -> Result<(), Error> {
    match writeln!(io::stdout(), "{text}") {
        // A reader such as `head` has seen enough.
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(Error::Print),
    }
}
