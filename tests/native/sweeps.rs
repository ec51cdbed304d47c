//! Sweeps, on the command line.

use std::process::Command;

use crate::support::desk::{Desk, PROBLEM};

const RUNS: &str =
    "run = [{ algorithm = 'fista', passes = 60 }, { algorithm = 'saga', passes = 60 }]\n";
const SWEEP: &str = "[sweep]\nrepeats = 2\ntarget = 1e-3\nvary = [\n\
    { key = 'objective.weight', from = 0.1, to = 0.4, count = 3, log = true },\n\
    { key = 'run.subsets', values = [4, 12, 13] },\n]";

fn desk(name: &str) -> Desk {
    let desk = Desk::new(name);
    desk.write("e.toml", format!("{PROBLEM}{RUNS}{SWEEP}")).succeed("sweep e.toml --out whole");
    desk
}

#[test]
fn a_sweep_counts_the_passes_that_a_single_run_takes() {
    let desk = desk("sweep");
    let rows = desk.rows("whole/sweep.csv");
    assert!(
        rows.len() == 3 * 3 * 2 * 2 && desk.text("whole/sweep.svg").contains("objective.weight")
    );
    let refused = |row: &std::collections::HashMap<String, String>| {
        row["run"] == "saga" && row["run.subsets"] == "13"
    };
    assert!(rows.iter().all(|row| (row["status"] == "refused") == refused(row)));

    desk.succeed("run e.toml --out one --reference full --set objective.weight=0.2 --set run.subsets=12 --set seed=2");
    let summary = desk.json("one/summary.json");
    let curve: Vec<_> =
        desk.rows("one/curves.csv").into_iter().filter(|row| row["run"] == "saga").collect();
    let gap = |index: usize| {
        curve[index]["objective"].parse::<f64>().unwrap()
            - summary["optimum"]["objective"].as_f64().unwrap()
    };
    let arrival = &curve[(0..curve.len()).find(|&index| gap(index) <= 1e-3 * gap(0)).unwrap()];
    let wanted =
        [("objective.weight", "0.2"), ("run.subsets", "12"), ("repeat", "1"), ("run", "saga")];
    let row =
        rows.iter().find(|row| wanted.iter().all(|&(column, value)| row[column] == value)).unwrap();
    assert_eq!(
        (&row["passes_to_target"], &row["objective"]),
        (&arrival["passes"], &arrival["objective"])
    );
}

#[test]
#[ignore = "needs GNU parallel, which scripts/test installs"]
fn shards_spread_by_gnu_parallel_equal_the_single_sweep() {
    let desk = desk("sweep-parallel");
    let shard = [
        env!("CARGO_BIN_EXE_sinoptic"),
        "sweep",
        "e.toml",
        "--out",
        "shared",
        "--threads",
        "1",
        "--shard",
        "{}/3",
    ];
    let output = Command::new("parallel")
        .args(["--jobs", "3", "--quote"])
        .args(shard)
        .args([":::", "1", "2", "3"])
        .current_dir(&desk.0)
        .output()
        .expect("GNU parallel is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(desk.text("shared/sweep.csv"), desk.text("whole/sweep.csv"));
}

#[test]
fn shards_in_folders_of_their_own_are_merged() {
    let desk = desk("sweep-merge");
    desk.succeed("sweep e.toml --out a --shard 0/2");
    desk.refuse("sweep e.toml --out all --merge a", "9 of the 18 trials");
    desk.succeed("sweep e.toml --out b --shard 1/2");
    assert_eq!(desk.names("b"), ["journal", "shard-1-of-2.csv"]);
    desk.succeed("sweep e.toml --out all --merge a b");
    assert_eq!(desk.text("all/sweep.csv"), desk.text("whole/sweep.csv"));
}

#[test]
fn a_sweep_resumes_from_a_torn_journal_but_never_from_another_experiments() {
    let desk = desk("sweep-resume");
    let (whole, journal) =
        (desk.text("whole/sweep.csv"), format!("whole/journal/{}", desk.names("whole/journal")[0]));
    let text = desk.text(&journal);
    desk.write(&journal, &text[..text.match_indices('\n').nth(4).unwrap().0 + 30])
        .write("whole/sweep.csv", "");
    assert!(desk.succeed("sweep e.toml --out whole").err.contains("5 of 18 trials are done"));
    assert_eq!(desk.text("whole/sweep.csv"), whole);
    assert!(!desk.succeed("sweep e.toml --out whole --set seed=9").err.contains("Resuming"));
    assert_ne!(desk.text("whole/sweep.csv"), whole);
}

#[test]
fn the_worked_example_gives_the_papers_passes_on_its_narrow_kernels() {
    let desk = Desk::new("sweep-spikes");
    let example = include_str!("../../examples/sparse-spikes-grid.toml");
    let narrow = example
        .replace("to = 199, count = 100", "to = 5, count = 2")
        .replace("from = 1e-4, to = 0.1, count = 10", "values = [0.01]");
    let passes = |arguments: &str| {
        desk.write("e.toml", &narrow).succeed(&format!("sweep e.toml --out out {arguments}"));
        let rows = desk.rows("out/sweep.csv");
        move |width: &str, run: &str| -> f64 {
            rows.iter().find(|row| row["operator.width"] == width && row["run"] == run).unwrap()["passes_to_target"].parse().unwrap()
        }
    };
    // From an independent implementation with other noise: 1 and 47 passes, and a ratio near 3 / width.
    let by_distance = passes("--set sweep.measure=distance --set run.passes=100");
    assert!(
        by_distance("1", "PGD1") == 1.0 && (by_distance("5", "PGD1") / 47.0 - 1.0).abs() < 0.15
    );
    let by_objective = passes("");
    assert!((by_objective("5", "SAGA1") / by_objective("5", "PGD1") / 0.6 - 1.0).abs() < 0.3);
}

#[test]
fn a_bad_sweep_is_refused_before_any_work() {
    let desk = Desk::new("sweep-bad");
    let cases = [
        ("objective.weight", "objective.wieght", "Did you mean `objective.weight`?"),
        ("[4, 12, 13]", "[4, 0]", "`subsets` cannot be 0"),
        ("from = 0.1,", "", "`from`, `to` and `count`"),
        ("run.subsets", "objective.weight", "varied twice"),
        ("count = 3", "count = 1e6", "from 1 to 1000"),
        (SWEEP, "", "no [sweep] table"),
    ];
    for (old, new, expected) in cases {
        desk.write("e.toml", format!("{PROBLEM}{RUNS}{}", SWEEP.replace(old, new)))
            .refuse("sweep e.toml --out out", expected);
    }
    desk.refuse("sweep e.toml --out out --shard 4/3", "I from 1 to N");
    assert_eq!(desk.names("."), ["e.toml"]);
}
