//! The command line, run as a user would run it.

use std::fs;

use sinoptic::io::write_npy;
use sinoptic::ndarray::Array2;

use crate::support::desk::{Desk, PROBLEM};
use crate::support::{fixture, relative_error};

fn copy_case(desk: &Desk, case: &str) {
    for entry in fs::read_dir(fixture("cases").join(case)).unwrap() {
        let entry = entry.unwrap();
        fs::copy(entry.path(), desk.0.join(entry.file_name())).unwrap();
    }
}

#[test]
fn project_and_backproject_agree_with_astra() {
    for case in ["fan", "parallel-narrow", "parallel-square", "parallel-uneven"] {
        let desk = Desk::new("project");
        copy_case(&desk, &format!("projections/{case}"));
        let tolerance = desk.json("expected.json")["relative_l2_tolerance"].as_f64().unwrap();
        desk.succeed("project experiment.toml image.npy --out new/v.npy");
        assert!(
            relative_error(&desk.array("new/v.npy"), &desk.array("sinogram.npy")) < tolerance,
            "{case}"
        );
        if case != "fan" {
            desk.succeed("backproject experiment.toml sinogram.npy --out x.npy");
            assert!(
                relative_error(&desk.array("x.npy"), &desk.array("backprojection.npy")) < tolerance,
                "{case}"
            );
        }
    }
}

#[test]
fn run_reaches_the_optimum_of_cvxpy_and_reports_it() {
    let desk = Desk::new("optimum");
    copy_case(&desk, "optima/parallel-tv");
    desk.write(
        "experiment.toml",
        desk.text("experiment.toml") + "\n[[run]]\nalgorithm = 'fista'\npasses = 300\n",
    );
    assert_eq!(desk.succeed("run experiment.toml --out out").out, "");
    assert_eq!(
        desk.names("out"),
        ["convergence.svg", "curves.csv", "fista.npy", "fista.png", "summary.json"]
    );
    assert!(relative_error(&desk.array("out/fista.npy"), &desk.array("solution.npy")) < 1e-2);

    let (rows, summary) = (desk.rows("out/curves.csv"), desk.json("out/summary.json"));
    assert!(
        desk.text("out/curves.csv").starts_with("run,iteration,passes,seconds,objective")
            && rows.len() > 300
    );
    let last: f64 = rows.last().unwrap()["objective"].parse().unwrap();
    assert_eq!(summary["runs"][0]["objective"].as_f64(), Some(last));
    let expected = desk.json("expected.json")["objective"].as_f64().unwrap();
    for found in [last, summary["optimum"]["objective"].as_f64().unwrap()] {
        assert!((found / expected - 1.0).abs() < 1e-3, "{found} is not {expected}");
    }
}

#[test]
fn a_builtin_runs_without_files_and_alike_on_any_number_of_threads() {
    let desk = Desk::new("builtin");
    desk.write("mine.toml", desk.succeed("show shepp-logan").out);
    desk.succeed("run shepp-logan --out shepp-logan --passes 2 --set image.size=24 --threads 1");
    desk.succeed("run mine.toml --out b --passes 2 --set image.size=24 --threads 3");
    assert_eq!(desk.array("shepp-logan/saga.npy"), desk.array("b/saga.npy"));
    desk.succeed("show shepp-logan");
}

#[test]
fn a_diverging_run_is_reported_while_the_others_go_on() {
    let runs = "run = [{ name = 'wild', algorithm = 'pgd', step_scale = 50 }, { algorithm = 'pgd', passes = 5 }]";
    let desk = Desk::new("diverge");
    let said = desk
        .write("e.toml", PROBLEM.replace(", lower = 0", "") + runs)
        .succeed("run e.toml --out out --quiet");
    assert!(said.err.contains("`wild` diverged at pass"), "{}", said.err);
    let summary = desk.json("out/summary.json");
    assert_eq!(
        [0, 1].map(|run| summary["runs"][run]["status"].as_str()),
        [Some("diverged"), Some("finished")]
    );
    assert!(
        !desk.text("out/curves.csv").contains("NaN")
            && desk.array("out/wild.npy").iter().all(|x| x.is_finite())
    );
}

#[test]
fn bad_input_exits_with_2_and_leaves_earlier_results_alone() {
    let desk = Desk::new("bad");
    desk.write("good.toml", PROBLEM).succeed("run good.toml --out out --passes 1");
    let earlier = (desk.names("out"), desk.text("out/curves.csv"));
    desk.write(
        "nan.npy",
        write_npy(
            Array2::from_shape_fn((12, 26), |(view, bin)| (view + bin) as f32 / bin as f32).view(),
        ),
    );
    desk.write("small.npy", write_npy(Array2::zeros((3, 4)).view()))
        .write("cut.npy", b"\x93NUMPY\x01");
    desk.write("broken.toml", "[image\nsize = 3")
        .write("typo.toml", PROBLEM.replace("views", "view"))
        .write("empty.toml", "");
    let cases = [
        ("broken.toml", "line 1"),
        ("typo.toml", "Did you mean `views`?"),
        ("empty.toml", "empty"),
        ("small.npy", "small.npy"),
        ("absent.toml", "there is no file absent.toml"),
        ("walnot", "Did you mean `walnut`?"),
        ("good.toml --set data.file=absent.npy", "there is no file absent.npy"),
        ("good.toml --set data.file=cut.npy", "cut.npy"),
        ("good.toml --set data.file=small.npy", "3 × 4, but the operator gives 12 × 26"),
        ("good.toml --set data.file=nan.npy", "12 values are NaN or infinite"),
        ("good.toml --set run.subsets=0", "`subsets` cannot be 0"),
        ("good.toml --set run.subsets=13", "12"),
        ("good.toml --set image.size=100000", "the limit is"),
        ("good.toml --set weight", "KEY=VALUE"),
        ("good.toml --passes 0", "`passes` cannot be 0"),
    ];
    for (arguments, expected) in cases {
        desk.refuse(&format!("run {arguments} --out out"), expected);
    }
    desk.refuse("run good.toml --out good.toml", "is a file");
    desk.refuse("project good.toml small.npy --out out/v.npy", "3 × 4, but `size` is 16 × 20");
    desk.refuse("backproject good.toml nan.npy --out out/x.npy", "NaN");
    assert_eq!((desk.names("out"), desk.text("out/curves.csv")), earlier);
    assert_eq!(desk.attempt("run good.toml --out good.toml/out").code, Some(1));
}

#[test]
fn names_stay_in_the_folder_and_never_replace_an_input() {
    let desk = Desk::new("names");
    let runs =
        "run = [{ name = '../up', algorithm = 'pgd' }, { name = '=1+1 <b>', algorithm = 'pgd' }]";
    desk.write("e.toml", format!("{PROBLEM}{runs}"))
        .succeed("run e.toml --out out --passes 2 --inputs");
    assert_eq!(desk.names("."), ["e.toml", "out"]);
    assert!(
        desk.text("out/curves.csv").contains("\n'=1+1 <b>,")
            && !desk.text("out/convergence.svg").contains("<b>")
    );
    let own_data =
        "run e.toml --set data.file=out/inputs/data.npy --set run.0.name=data --passes 1 --out";
    desk.refuse(&format!("{own_data} out/inputs"), "would replace the input");
    desk.succeed(&format!("{own_data} elsewhere"));
}

#[test]
fn an_interrupted_run_leaves_the_earlier_result() {
    let desk = Desk::new("interrupt");
    desk.write("e.toml", PROBLEM).succeed("run e.toml --out out --passes 1");
    let earlier = (desk.names("out"), desk.text("out/curves.csv"));
    let mut child = desk
        .command("run e.toml --out out --passes 1e8")
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    // The first message comes as the runs start.
    std::io::Read::read_exact(child.stderr.as_mut().unwrap(), &mut [0]).unwrap();
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!((desk.names("out"), desk.text("out/curves.csv")), earlier);
}

#[test]
fn list_names_the_whole_catalogue() {
    let desk = Desk::new("list");
    let listing = desk.succeed("list").out;
    assert!(
        sinoptic::solver::catalogue()
            .iter()
            .all(|algorithm| listing.contains(&format!("\n  {} ", algorithm.name)))
    );
    assert!(
        desk.succeed("list SAGA").out.contains("herman-meyer")
            && desk.succeed("list keys").out.contains("operator.pitch")
    );
    desk.refuse("list sagga", "Did you mean `saga`?");
}

#[test]
fn advise_says_yes_to_ct_and_no_to_denoising() {
    let desk = Desk::new("advise");
    let advice = desk.write("e.toml", PROBLEM).succeed("advise e.toml").out;
    assert!(advice.starts_with("Yes") && advice.contains("\nweight = "), "{advice}");
    let advice = desk.succeed("advise e.toml --set operator.kind=identity --no-weight").out;
    assert!(advice.starts_with("No") && !advice.contains("weight = "), "{advice}");
}

#[test]
fn a_clean_run_prints_no_alert_and_a_wrong_image_a_warning() {
    let desk = Desk::new("alerts");
    assert_eq!(desk.write("e.toml", PROBLEM).succeed("run e.toml --out out --quiet").err, "");
    let said = desk.succeed("run e.toml --out out --quiet --set objective.upper=0").err;
    assert!(said.starts_with("warning: `auto`: The image is constant, pinned"), "{said}");
    assert_eq!(desk.json("out/summary.json")["runs"][0]["warnings"].as_array().unwrap().len(), 1);
}

#[test]
fn very_many_passes_leave_a_small_table_that_ends_at_the_last() {
    let desk = Desk::new("thinned");
    desk.succeed("run matrix --out out --passes 100001 --reference none");
    let rows = desk.rows("out/curves.csv");
    assert!(desk.text("out/curves.csv").len() < 5_000_000);
    assert_eq!([&rows[1000]["passes"], &rows.last().unwrap()["passes"]], ["1000", "100001"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_job_past_the_limit_on_memory_is_refused_before_it_starts() {
    let desk = Desk::new("capped");
    let sweep = "sweep.vary = [{ key = 'image.size', values = [16, 4096, 32] }]\n";
    desk.write("e.toml", format!("{PROBLEM}{sweep}"));
    let lbfgs =
        "--set objective.regulariser=huber-tv --set run.algorithm=lbfgs --set run.history=32";
    let jobs = [
        (
            "run e.toml --out out --set image.size=4096 --set objective.regulariser=tgv",
            "a smaller `size`",
        ),
        (&format!("run e.toml --out out --set image.size=4096 {lbfgs}"), "a shorter `history`"),
        ("sweep e.toml --out out --set objective.regulariser=tgv", "a smaller `size`"),
        ("advise e.toml --set image.size=4096 --set objective.regulariser=tgv", "a smaller `size`"),
    ];
    for (arguments, remedy) in jobs {
        let output = std::process::Command::new("sh")
            .args(["-c", "ulimit -v 4000000 && exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_sinoptic")])
            .args(arguments.split_whitespace())
            .current_dir(&desk.0)
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{said}");
        assert!(said.contains("GB of memory") && said.contains(remedy), "{said}");
    }
    assert_eq!(desk.names("."), ["e.toml"]);
}
